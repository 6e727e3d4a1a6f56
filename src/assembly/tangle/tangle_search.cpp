#include "assembly/tangle/tangle_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "gramatrix/error.hpp"
#include "walks/walk_finder.hpp"

namespace gramatrix::assembly {
namespace {

using walks::Arrival;
using walks::Pattern;
using walks::Place;
using walks::ReachTable;
using walks::Region;
using walks::WalkFinder;

/// Starts that lie close share a table.
constexpr std::uint64_t kClusterStarts = 1 << 12;

/// The step of a move inside a node.
constexpr StepId kStays = ~StepId{0};

/// The letters within reach of some starts, as a region whose first places are the starts.
class Neighbourhood {
 public:
  Neighbourhood(const Graph& graph, const Query& query, std::span<const Starts> starts,
                const Context& context)
      : region_(context), positions_(context, "a tangle") {
    for (const Starts& some : starts) {
      for (std::uint64_t offset = some.from; offset < some.to; ++offset)
        place_of({some.node, offset}, query.max_length);
    }
    // Breadth first, so a place is first met with its greatest reach.
    for (Place place = 0; place < region_.size(); ++place) {
      context.poll();
      if (region_.reach(place) != 0) add_moves(graph, query, place);
      region_.end_moves();
    }
  }

  const Region& region() const { return region_; }
  Position position(Place place) const {
    const Triple key = positions_[place];
    return {key.a, std::uint64_t{key.b} << 32 | key.c};
  }

 private:
  Place place_of(Position position, std::uint32_t reach) {
    const auto [place, is_new] =
        positions_.insert({position.node, static_cast<std::uint32_t>(position.offset >> 32),
                           static_cast<std::uint32_t>(position.offset)});
    if (is_new) region_.add_place(reach);
    return place;
  }

  void add_moves(const Graph& graph, const Query& query, Place place) {
    const auto add_move = [&](Position before, StepId step) {
      char base = 0;
      graph.segments().spell(before.node, before.offset, before.offset + 1, &base);
      if (query.skip_masked && is_masked(base)) return;
      region_.add_move({place_of({before.node, before.offset + 1}, region_.reach(place) - 1), step},
                       query.grammar.codes.by_byte[static_cast<unsigned char>(base)]);
    };
    const Position from = position(place);
    if (from.offset < graph.length(from.node)) return add_move(from, kStays);
    const StepRange steps = graph.steps(from.node);
    for (StepId id = steps.first; id < steps.last; ++id)
      add_move({graph.step(id).to, graph.step(id).offset}, id);
  }

  Region region_;
  TripleIndex positions_;  ///< By place: the node, and the two halves of the offset.
};

/// What all starts of a cluster share.
struct Tangle {
  const Graph& graph;
  const Query& query;
  const Pattern& pattern;
  const Neighbourhood& neighbourhood;
  ReachTable& table;
  const Context& context;
};

/// Turns the matching walks from one start into hits.
class WalkLister {
 public:
  WalkLister(const Tangle& tangle, Place start, HitSet& found)
      : tangle_(tangle),
        start_(start),
        from_(tangle.neighbourhood.position(start)),
        in_first_(static_cast<std::uint32_t>(tangle.graph.length(from_.node) - from_.offset)),
        found_(found),
        finder_(tangle.pattern, tangle.neighbourhood.region(), tangle.table, start,
                {tangle.query.patience, tangle.query.most_work,
                 [this](std::uint32_t at, Region::Move move) { return is_barred(at, move); }},
                tangle.context) {}

  void list() {
    std::unordered_map<Place, std::uint64_t> walks_to;
    std::vector<Place> ends;
    for (const Arrival arrival : tangle_.table.arrivals(tangle_.pattern.root(), start_)) {
      if (arrival.length < tangle_.query.min_length) continue;
      list_walks(arrival, walks_to[arrival.end]);
      ends.resize(found_.hits.size(), arrival.end);
    }
    for (std::uint32_t i = 0; i < ends.size(); ++i)
      found_.hits[i].more_walks = walks_to[ends[i]] > tangle_.query.max_walks;
    for (std::uint32_t first = 0, last = 0; first < ends.size(); first = last) {
      while (last < ends.size() && found_.hits[last].length == found_.hits[first].length) ++last;
      if (ends[first] != ends[last - 1]) sort_by_steps({&found_.hits[first], last - first});
    }
  }

 private:
  /// A walk that starts inside its first overlap is reported from its second node.
  bool is_barred(std::uint32_t at, Region::Move move) const {
    return at == in_first_ && tangle_.graph.step(move.step).shared >= in_first_;
  }

  /// Goes on until `walks` is one more than may be reported.
  void list_walks(Arrival arrival, std::uint64_t& walks) {
    finder_.aim_at(arrival);
    while (walks <= tangle_.query.max_walks) {
      const WalkFinder::Outcome outcome = finder_.next();
      if (outcome == WalkFinder::Outcome::GaveUp) give_up(arrival);
      if (outcome == WalkFinder::Outcome::NoMore || ++walks > tangle_.query.max_walks) return;
      found_.hits.push_back(
          {from_.offset, from_.node, record_walk(arrival.length), arrival.length});
    }
  }

  void sort_by_steps(std::span<WalkHit> hits) const {
    std::vector<std::pair<std::vector<StepId>, WalkHit>> keyed;
    for (const WalkHit& hit : hits) {
      keyed.emplace_back().second = hit;
      found_.list_steps(hit.walk, keyed.back().first);
    }
    std::ranges::sort(keyed, [](const auto& a, const auto& b) { return a.first < b.first; });
    std::ranges::transform(keyed, hits.begin(), [](const auto& entry) { return entry.second; });
  }

  /// Hits share the branches that they begin with.
  WalkId record_walk(std::uint32_t length) {
    recorded_.resize(finder_.shared_moves());
    WalkId walk = recorded_.empty() ? kNoSteps : recorded_.back();
    for (std::uint32_t at = finder_.shared_moves(); at < length; ++at) {
      const StepId step = finder_.move(at).step;
      if (step != kStays) walk = found_.branches.push_back({walk, step, at - in_first_});
      recorded_.push_back(walk);
    }
    return walk;
  }

  [[noreturn]] void give_up(Arrival arrival) const {
    const auto name_of = [&](Position position) {
      return fmt::format("{}{}:{}", is_reversed(position.node) ? '<' : '>',
                         tangle_.graph.segments().names[segment_of(position.node)],
                         position.offset);
    };
    throw LimitError(fmt::format(
        "too many walks of {} letters from {} to {} match part of the grammar's conjunctions or "
        "negations to try them all; lower --max-len, or simplify the graph",
        arrival.length, name_of(from_), name_of(tangle_.neighbourhood.position(arrival.end))));
  }

  const Tangle& tangle_;
  Place start_;
  Position from_;
  std::uint32_t in_first_;  ///< The letters from the start to the end of its node.
  HitSet& found_;
  WalkFinder finder_;
  std::vector<WalkId> recorded_;  ///< The last hit's walk, up to and with each of its letters.
};

/// Groups the starts breadth first along links in both directions.
std::vector<std::vector<Starts>> cluster_starts(const Graph& graph, std::span<const Starts> tangled,
                                                unsigned threads) {
  std::uint64_t total = 0;
  for (const Starts& starts : tangled) total += starts.to - starts.from;
  const std::uint64_t most = std::min(total / threads + 1, kClusterStarts);
  std::vector<bool> is_taken(tangled.size());
  std::vector<std::vector<Starts>> clusters;
  std::uint64_t size = most;
  const auto take = [&](Node node) {
    const auto at = std::ranges::lower_bound(tangled, node, {}, &Starts::node);
    if (size >= most || at == tangled.end() || at->node != node) return;
    if (is_taken[at - tangled.begin()]) return;
    is_taken[at - tangled.begin()] = true;
    clusters.back().push_back(*at);
    size += at->to - at->from;
  };
  for (std::size_t seed = 0; seed < tangled.size(); ++seed) {
    if (is_taken[seed]) continue;
    if (size > most / 8) {
      clusters.emplace_back();
      size = 0;
    }
    std::size_t next = clusters.back().size();
    for (take(tangled[seed].node); next < clusters.back().size(); ++next) {
      const Node node = clusters.back()[next].node;
      for (const Link& link : graph.links(node)) take(link.to);
      for (const Link& link : graph.links(mirror(node))) take(mirror(link.to));
    }
  }
  return clusters;
}

}  // namespace

std::vector<TangleHits> search_tangles(const Graph& graph, const Query& query,
                                       std::span<const Starts> tangled, const Context& context) {
  std::vector<TangleHits> results;
  if (tangled.empty()) return results;
  const Pattern pattern(query.grammar, query.max_length);
  const std::vector<std::vector<Starts>> clusters =
      cluster_starts(graph, tangled, context.threads());
  std::mutex mutex;
  context.parallel_for(clusters.size(), [&](std::size_t cluster) {
    const Neighbourhood neighbourhood(graph, query, clusters[cluster], context);
    Place starts = 0;
    for (const Starts& some : clusters[cluster]) starts += static_cast<Place>(some.to - some.from);
    ReachTable table(pattern, neighbourhood.region(), context);
    const Tangle tangle{graph, query, pattern, neighbourhood, table, context};
    for (Place start = 0; start < starts; ++start) {
      if (table.arrivals(pattern.root(), start).empty()) continue;
      auto found = std::make_unique<HitSet>(context);
      WalkLister(tangle, start, *found).list();
      const std::scoped_lock lock(mutex);
      if (!found->hits.empty())
        results.push_back({neighbourhood.position(start), std::move(found)});
    }
  });
  std::ranges::sort(results, {}, &TangleHits::start);
  return results;
}

}  // namespace gramatrix::assembly
