// Seeds are short, so they are found in plain texts: each node, and the walks across its end. What
// a hit needs around a seed is then spelled out if few walks lead there, and found by the profile
// if many do. From there on the stages are those for sequences, and `Loci` takes their hits.

#include "assembly/models/model_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "gramatrix/error.hpp"

namespace gramatrix::assembly {
namespace {

using models::Seed;

constexpr std::size_t kBatchLetters = 1 << 21;
/// A seed is sought this far on each side of a node's end, along up to so many walks.
constexpr std::int64_t kSeedReach = 32;
constexpr std::size_t kMostSeedWalks = 32;
/// The walks that are spelled out on each side of a seed.
constexpr std::size_t kMostSpelledWalks = 4;
/// In a tangle, a seed that passes by this many bits is followed whatever those walks score.
constexpr float kSureSeedExcess = 14;
constexpr std::size_t kMostExhaustiveWalks = 4096;

/// Routes, and their texts for the stages of a search.
class SpelledRoutes {
 public:
  explicit SpelledRoutes(const Graph& graph) : graph_(graph) {}

  /// Returns its number.
  std::uint32_t add(Route route) {
    models::append_letters(route.spell(graph_), letters_.emplace_back());
    texts_.push_back({letters_.back(), route.cut(graph_)});
    size_ += texts_.back().size();
    routes_.push_back(std::move(route));
    return static_cast<std::uint32_t>(routes_.size() - 1);
  }

  const Route& operator[](std::size_t number) const { return routes_[number]; }
  std::span<const models::Text> texts() const { return texts_; }
  std::size_t letters() const { return size_; }

 private:
  const Graph& graph_;
  std::vector<Route> routes_;
  std::vector<std::vector<models::Letter>> letters_;
  std::vector<models::Text> texts_;
  std::size_t size_ = 0;
};

/// A seed by its place in the graph.
struct Anchor {
  Node node = 0;
  std::int64_t letter = 0;
  std::uint32_t column = 0;
  float excess = 0;

  auto diagonal() const { return std::pair(node, letter - column); }
};

void add_node(const Graph& graph, const models::Searcher& searcher, Node node,
              SpelledRoutes& batch) {
  const auto length = static_cast<std::int64_t>(graph.length(node));
  if (length == 0) return;
  batch.add(Route::within(graph, node, 0, length));
  if (graph.steps(node).empty()) return;
  const bool exhaustive = searcher.exhaustive();
  const std::int64_t reach = exhaustive ? searcher.longest_hit() : kSeedReach;
  const Route end =
      Route::within(graph, node, std::max<std::int64_t>(length - reach, 0), length + reach);
  std::vector<Route> across;
  if (!list_continuations(graph, end, exhaustive ? kMostExhaustiveWalks : kMostSeedWalks, across) &&
      exhaustive) {
    throw LimitError(fmt::format(
        "--exhaustive spells every walk, and more than {} of {} letters leave the segment '{}'; "
        "the default search has no such limit",
        kMostExhaustiveWalks, reach, graph.segments().names[segment_of(node)]));
  }
  for (Route& route : across) batch.add(std::move(route));
}

/// One model's search of one batch.
class BatchSearch {
 public:
  BatchSearch(const Graph& graph, const models::Query& query, models::Worker& worker, Loci& loci)
      : graph_(graph), query_(query), worker_(worker), loci_(loci), windows_(graph) {}

  void follow_seeds(const SpelledRoutes& batch, const std::vector<Seed>& seeds) {
    std::vector<Anchor> anchors;
    anchors.reserve(seeds.size());
    for (const Seed& seed : seeds) anchors.push_back(anchor_of(batch[seed.text], seed));
    std::ranges::sort(
        anchors, {}, [](const Anchor& a) { return std::tuple(a.diagonal(), -a.excess, a.letter); });
    const auto same_diagonal = [](const Anchor& a, const Anchor& b) {
      return a.diagonal() == b.diagonal();
    };
    anchors.erase(std::unique(anchors.begin(), anchors.end(), same_diagonal), anchors.end());
    for (const Anchor& anchor : anchors) {
      if (!is_covered(anchor)) spell_windows(anchor);
    }
    search_windows();

    std::ranges::stable_sort(tangled_, std::greater(), &Anchor::excess);
    for (const Anchor& anchor : std::exchange(tangled_, {})) {
      if (is_covered(anchor)) continue;
      auto [before, after] = sides_of(anchor);
      extend_by_profile(graph_, query_, Toward::Start, anchor.column - 1, before);
      extend_by_profile(graph_, query_, Toward::End, anchor.column, after);
      add_window(before, after, anchor, false);
      search_windows();
    }
  }

  void scan(const SpelledRoutes& batch) {
    std::vector<models::ModelHit> hits;
    worker_.scan(query_, batch.texts(), hits);
    std::ranges::stable_sort(hits, std::greater(), &models::ModelHit::bits);
    for (const models::ModelHit& hit : hits) loci_.add(batch[hit.text], hit, worker_);
  }

 private:
  static Anchor anchor_of(const Route& route, const Seed& seed) {
    const Route::Visit& visit = route.visit_at(route.from + seed.letter);
    return {visit.node, route.from + seed.letter - visit.begin, seed.column, seed.excess};
  }

  bool is_covered(const Anchor& anchor) const { return loci_.covers(anchor.node, anchor.letter); }

  /// Two empty routes that lead away from the point before the anchor. The first is mirrored.
  std::pair<Route, Route> sides_of(const Anchor& anchor) const {
    Route after = Route::within(graph_, anchor.node, anchor.letter, anchor.letter);
    return {after.mirrored(), after};
  }

  void add_window(const Route& before, const Route& after, const Anchor& anchor, bool is_sample) {
    Route route = splice(before.mirrored(), before.visits.size() - 1, after, 0);
    const auto letter = static_cast<std::uint32_t>(anchor.letter - route.from);
    seeds_.push_back({windows_.add(std::move(route)), letter, anchor.column, anchor.excess});
    origins_.emplace_back(anchor, is_sample);
  }

  /// Every walk through the anchor. In a tangle, a sample of them tells whether it is worth more.
  void spell_windows(const Anchor& anchor) {
    auto [before, after] = sides_of(anchor);
    before.to += query_.reach_before(anchor.column);
    after.to += query_.reach_after(anchor.column) + 1;
    std::vector<Route> befores, afters;
    const bool all_before = list_continuations(graph_, before, kMostSpelledWalks, befores);
    if (list_continuations(graph_, after, kMostSpelledWalks, afters) && all_before) {
      for (const Route& first : befores) {
        for (const Route& second : afters) add_window(first, second, anchor, false);
      }
    } else if (anchor.excess >= kSureSeedExcess) {
      tangled_.push_back(anchor);
    } else {
      for (std::size_t i = 0; i < kMostSpelledWalks; ++i) {
        add_window(befores[i % befores.size()], afters[i % afters.size()], anchor, true);
      }
    }
  }

  void search_windows() {
    worker_.filter(query_, windows_.texts(), seeds_);
    std::ranges::sort(seeds_, {},
                      [](const Seed& seed) { return std::pair(-seed.excess, seed.text); });
    for (const Seed& seed : seeds_) {
      const auto& [anchor, is_sample] = origins_[seed.text];
      if (is_covered(anchor)) continue;
      if (!is_sample) {
        loci_.search(windows_[seed.text], worker_);
      } else if (tangled_.empty() || tangled_.back().diagonal() != anchor.diagonal()) {
        tangled_.push_back(anchor);
      }
    }
    seeds_.clear();
  }

  const Graph& graph_;
  const models::Query& query_;
  models::Worker& worker_;
  Loci& loci_;
  SpelledRoutes windows_;
  std::vector<std::pair<Anchor, bool>> origins_;  ///< By window: its anchor, and if it is a sample.
  std::vector<Seed> seeds_;                       ///< In `windows_`, and not yet searched.
  std::vector<Anchor> tangled_;
};

auto order_of(const RouteHit& hit) {
  const Route& route = hit.route;
  return std::tuple(route.visits[0].node, route.from - route.visits[0].begin, route.size(),
                    route.nodes(), hit.model);
}

}  // namespace

std::vector<RouteHit> search_models(const Graph& graph, const models::Searcher& searcher,
                                    std::uint64_t max_walks,
                                    const std::function<void(double)>& progress,
                                    const Context& context) {
  const std::vector<models::Query>& queries = searcher.queries();
  std::vector<Loci> loci;
  loci.reserve(queries.size());
  for (const models::Query& query : queries) loci.emplace_back(graph, query);

  std::uint64_t letters_done = 0;
  for (Node node = 0; node < graph.node_count();) {
    SpelledRoutes batch(graph);
    for (; node < graph.node_count() && batch.letters() < kBatchLetters; ++node) {
      add_node(graph, searcher, node, batch);
      letters_done += graph.length(node);
    }
    const Reservation memory(context, "the text to search", batch.letters());
    const models::SeedTexts seed_texts(batch.texts(), searcher.most_columns(), context);
    searcher.for_each(queries.size(), [&](std::size_t model, models::Worker& worker) {
      BatchSearch search(graph, queries[model], worker, loci[model]);
      search.follow_seeds(batch, seed_texts.find(queries[model].seed_scores));
      if (searcher.exhaustive()) search.scan(batch);
    });
    progress(static_cast<double>(letters_done) / (2.0 * graph.segments().bases.size() + 1));
  }

  std::vector<std::vector<RouteHit>> by_model(queries.size());
  searcher.for_each(queries.size(), [&](std::size_t model, models::Worker& worker) {
    by_model[model] = loci[model].report(max_walks, worker);
    for (RouteHit& hit : by_model[model]) hit.model = static_cast<std::uint32_t>(model);
  });
  std::vector<RouteHit> hits;
  for (const std::vector<RouteHit>& some : by_model)
    hits.insert(hits.end(), some.begin(), some.end());
  std::ranges::sort(hits, {}, order_of);
  const auto same = [&](const RouteHit& a, const RouteHit& b) {
    return order_of(a) == order_of(b);
  };
  hits.erase(std::unique(hits.begin(), hits.end(), same), hits.end());
  return hits;
}

}  // namespace gramatrix::assembly
