// A locus can have exponentially many walks, and each exact score is dear. So its hits are found in
// two rounds.
//
// 1. Branches. For each link that leaves or enters a known hit, take that link and go on as the
//    profile likes best. This takes one score for each link, and covers the locus's variants.
// 2. Recombination. Best hit first, replace one stretch with the variant that a hit of round 1 has
//    there. If the locus has few walks, this ends with all of them scored. If not, it climbs toward
//    the best one by the model's own score, which sees the base pairs that the profile cannot.

#include "assembly/models/loci.hpp"

#include <algorithm>
#include <queue>

namespace gramatrix::assembly {
namespace {

constexpr double kFollowUpBits = 8;
/// Branches this near a hit are tried too, since they may lengthen it; more so if it is short.
constexpr std::int64_t kMargin = 12;
/// Recombination scores this many columns' worth of walks, or more if it is to list more.
constexpr std::uint64_t kRecombinedColumns = 200'000;

/// `own` with each stretch in turn replaced by that of `donor`, where they differ.
std::vector<Route> crossings(const Route& own, const Route& donor) {
  std::vector<std::pair<std::size_t, std::size_t>> shared;
  for (std::size_t mine = 0, next = 0; mine < own.visits.size(); ++mine) {
    for (std::size_t theirs = next; theirs < donor.visits.size(); ++theirs) {
      if (donor.visits[theirs].node != own.visits[mine].node) continue;
      shared.emplace_back(mine, theirs);
      next = theirs + 1;
      break;
    }
  }
  if (shared.empty()) return {};
  std::vector<Route> routes = {splice(donor, shared.front().second, own, shared.front().first),
                               splice(own, shared.back().first, donor, shared.back().second)};
  for (std::size_t s = 1; s < shared.size(); ++s) {
    const auto [leave, enter] = shared[s - 1];
    const auto [rejoin, exit] = shared[s];
    if (rejoin == leave + 1 && exit == enter + 1) continue;
    routes.push_back(splice(splice(own, leave, donor, enter), leave + exit - enter, own, rejoin));
  }
  std::erase_if(routes, [](const Route& route) { return route.size() <= 0; });
  return routes;
}

/// The first of `hits`, and then each time the one that adds the most, until none adds anything.
std::vector<RouteHit> cover_variants(std::vector<RouteHit> hits, std::uint64_t most) {
  std::set<std::pair<Node, Node>> known;  // Links, and nodes with `kNone`.
  const auto for_each_part = [](const Route& route, const auto& take) {
    for (std::size_t v = 0; v < route.visits.size(); ++v) {
      const Route::Visit& visit = route.visits[v];
      take({visit.node, kNone}, std::min(visit.end, route.to) - std::max(visit.begin, route.from));
      if (v > 0) take({route.visits[v - 1].node, visit.node}, 1);
    }
  };
  const auto gain_of = [&](const RouteHit& hit) {
    std::int64_t gain = 0;
    for_each_part(hit.route, [&](std::pair<Node, Node> part, std::int64_t letters) {
      if (!known.contains(part)) gain += letters;
    });
    return gain;
  };
  std::vector<RouteHit> chosen;
  for (auto next = hits.begin(); next != hits.end() && chosen.size() < most;
       next = std::ranges::max_element(hits, {}, gain_of)) {
    for_each_part(next->route,
                  [&](std::pair<Node, Node> part, std::int64_t) { known.insert(part); });
    chosen.push_back(*next);
    chosen.back().more_walks = true;
    std::erase_if(hits, [&](const RouteHit& hit) { return gain_of(hit) == 0; });
  }
  return chosen;
}

}  // namespace

double Loci::min_bits() const { return query_.min_bits - kFollowUpBits; }

bool Loci::covers(Node node, std::int64_t letter) const {
  const auto entry = covered_.find(node);
  return entry != covered_.end() && std::ranges::any_of(entry->second, [&](const Covered& part) {
           return part.from <= letter && letter < part.to;
         });
}

/// The best comes first.
std::vector<models::ModelHit> Loci::hits_in(const Route& route, models::Worker& worker) const {
  std::vector<models::Letter> letters;
  models::append_letters(route.spell(graph_), letters);
  const models::Text text{letters, route.cut(graph_)};
  std::vector<models::ModelHit> hits;
  worker.search_window(query_, {&text, 1}, {0, 0, text.size()}, min_bits(), hits);
  std::ranges::sort(hits, std::greater(), &models::ModelHit::bits);
  return hits;
}

void Loci::search(const Route& route, models::Worker& worker) {
  for (const models::ModelHit& hit : hits_in(route, worker)) add(route, hit, worker);
}

void Loci::add(const Route& route, const models::ScoredSpan& span, models::Worker& worker) {
  const std::size_t locus = locus_for(route.part(route.from + span.start, route.from + span.end));
  std::size_t next = loci_[locus].found.size();
  keep(locus, route, span);
  for (; next < loci_[locus].found.size(); ++next) try_branches(locus, next, worker);
}

/// One that has a quarter of the hit's letters, or else a new one.
std::size_t Loci::locus_for(const Route& hit) {
  std::map<std::size_t, std::int64_t> shared;
  for (const Route::Visit& visit : hit.visits) {
    for (const Covered& part : covered_[visit.node]) {
      const std::int64_t letters =
          std::min(part.to, hit.to - visit.begin) - std::max(part.from, hit.from - visit.begin);
      if (letters > 0 && 4 * (shared[part.locus] += letters) >= hit.size()) return part.locus;
    }
  }
  loci_.emplace_back();
  return loci_.size() - 1;
}

void Loci::keep(std::size_t locus, const Route& route, const models::ScoredSpan& span) {
  const Route hit = route.part(route.from + span.start, route.from + span.end);
  if (!loci_[locus].hits.emplace(hit.nodes(), hit.from - hit.visits[0].begin, hit.size()).second)
    return;
  const std::int64_t margin =
      kMargin + std::max<std::int64_t>(query_.model.columns() - hit.size(), 0);
  loci_[locus].found.push_back(
      {{hit, span.bits, span.bias, span.cut},
       route.part(std::max(route.from, hit.from - margin), std::min(route.to, hit.to + margin))});
  for (const Route::Visit& visit : hit.visits) {
    const Covered part{std::max(hit.from, visit.begin) - visit.begin,
                       std::min(hit.to, visit.end) - visit.begin, locus};
    std::vector<Covered>& parts = covered_[visit.node];
    const auto same = std::ranges::find_if(parts, [&](const Covered& other) {
      return other.locus == locus && other.from <= part.to && part.from <= other.to;
    });
    if (same == parts.end()) {
      parts.push_back(part);
    } else {
      *same = {std::min(same->from, part.from), std::max(same->to, part.to), locus};
    }
  }
}

/// The steps off `around` that have not been tried, each with the visit that it leaves.
std::vector<std::pair<std::size_t, StepId>> Loci::new_branches(Locus& locus,
                                                               const Route& around) const {
  std::vector<std::pair<std::size_t, StepId>> branches;
  for (std::size_t v = 0; v < around.visits.size() && around.visits[v].end <= around.to; ++v) {
    const Node next = v + 1 < around.visits.size() ? around.visits[v + 1].node : kNone;
    for (auto [id, last] = graph_.steps(around.visits[v].node); id < last; ++id) {
      if (locus.tried.insert(id).second && graph_.step(id).to != next) branches.emplace_back(v, id);
    }
  }
  return branches;
}

void Loci::try_branches(std::size_t locus, std::size_t index, models::Worker& worker) {
  const Found found = loci_[locus].found[index];
  const Route& hit = found.hit.route;
  const std::int64_t columns = query_.model.columns();
  std::vector<std::uint32_t> column_of;  // By letter of the hit, once it is needed.
  for (const Toward toward : {Toward::End, Toward::Start}) {
    const bool onward = toward == Toward::End;
    const Route around = onward ? found.around : found.around.mirrored();
    for (const auto& [visit, step] : new_branches(loci_[locus], around)) {
      if (column_of.empty()) {
        std::vector<models::Letter> letters;
        models::append_letters(hit.spell(graph_), letters);
        column_of = worker.align(query_.model, {letters, found.hit.cut}).columns;
      }
      // The branch's first letter takes the place of this one of the hit.
      const std::int64_t fork = around.visits[visit].end;
      const std::int64_t letter = (onward ? fork : -fork - 1) - hit.from;
      const std::int64_t nearest = std::clamp<std::int64_t>(letter, 0, hit.size() - 1);
      const std::int64_t column = column_of[nearest] + letter - nearest;
      if (onward ? letter <= 0 || column > columns + 2 : letter >= hit.size() - 1 || column < -1)
        continue;

      Route route{around.visits, around.from, fork};
      route.visits.resize(visit + 1);
      route.take(graph_, step);
      extend_by_profile(graph_, query_, toward, std::clamp<std::int64_t>(column, 1, columns),
                        route);
      if (!onward) route = route.mirrored();
      const std::int64_t branch_letter = hit.from + letter - route.from;
      const std::vector<models::ModelHit> hits = hits_in(route, worker);
      const auto other = std::ranges::find_if(hits, [&](const models::ModelHit& one) {
        return one.start <= branch_letter && branch_letter < one.end;
      });
      other == hits.end() ? loci_[locus].fruitless.push_back(route) : keep(locus, route, *other);
    }
  }
}

/// Returns whether it has scored every walk.
bool Loci::recombine(std::size_t locus, std::uint64_t max_walks, models::Worker& worker) {
  std::vector<Found>& found = loci_[locus].found;
  std::ranges::stable_sort(found, std::greater(), [](const Found& one) { return one.hit.bits; });
  std::vector<Route> variants(found.size());
  std::ranges::transform(found, variants.begin(), &Found::around);
  variants.insert(variants.end(), loci_[locus].fruitless.begin(), loci_[locus].fruitless.end());
  const std::size_t donors = variants.size();
  std::set<std::vector<Node>> scored;
  for (const Found& one : found) scored.insert(one.around.nodes());

  // A hit waits here until it has met every donor. It starts with the one after that which made it,
  // so that a climb does not begin again at each step.
  struct Waiting {
    float bits;
    std::size_t index, next_donor, donors_left;
    auto operator<=>(const Waiting&) const = default;
  };
  std::priority_queue<Waiting> waiting;
  for (std::size_t index = 0; index < found.size(); ++index)
    waiting.push({found[index].hit.bits, index, 0, donors});
  const std::uint64_t effort = kRecombinedColumns / query_.model.columns();
  for (std::uint64_t spent = 0; !waiting.empty();) {
    if (spent >= effort && (found.size() > max_walks || (spent - effort) / 16 > max_walks))
      return false;
    const Waiting top = waiting.top();
    waiting.pop();
    const std::size_t next_donor = (top.next_donor + 1) % donors;
    if (top.donors_left > 1) waiting.push({top.bits, top.index, next_donor, top.donors_left - 1});
    for (const Route& route : crossings(found[top.index].around, variants[top.next_donor])) {
      if (!scored.insert(route.nodes()).second) continue;
      ++spent;
      const std::size_t count = found.size();
      const std::vector<models::ModelHit> hits = hits_in(route, worker);
      if (!hits.empty()) keep(locus, route, hits[0]);
      if (found.size() > count) waiting.push({found.back().hit.bits, count, next_donor, donors});
    }
  }
  return true;
}

std::vector<RouteHit> Loci::report(std::uint64_t max_walks, models::Worker& worker) {
  std::vector<RouteHit> all;
  for (std::size_t locus = 0; locus < loci_.size(); ++locus) {
    const bool complete = recombine(locus, max_walks, worker);
    std::vector<Found>& found = loci_[locus].found;
    std::ranges::stable_sort(found, std::greater(), [](const Found& one) { return one.hit.bits; });
    std::vector<RouteHit> hits;
    for (const Found& one : found) {
      const auto hides = [&](const RouteHit& better) {
        return overlap_on_a_walk(better.route, one.hit.route);
      };
      if (one.hit.bits >= query_.min_bits && std::ranges::none_of(hits, hides))
        hits.push_back(one.hit);
    }
    if (!complete || hits.size() > max_walks) hits = cover_variants(std::move(hits), max_walks);
    all.insert(all.end(), hits.begin(), hits.end());
  }
  return all;
}

}  // namespace gramatrix::assembly
