#include "forests/paths/least_costs.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "forests/paths/cost_search.hpp"
#include "forests/paths/distances.hpp"

namespace gramatrix::forests {
namespace {

/// With negative costs the search only builds the forest. This puts its costs in the roots' ranks.
void cost_roots(CostSearch& search, const CostParser& parser, const Context& context) {
  const Reservation memory(context, kPathSearch, search.roots().size() * sizeof(NodeId));
  std::vector<NodeId> roots;
  roots.reserve(search.roots().size());
  for (const CostSearch::Root& root : search.roots()) roots.push_back(root.node);
  const Distances distances(search.forest(), roots, parser, Distances::Measure::Rank, context);
  CountedVector<double> costs(context, kPathSearch, search.forest().size(), 0);
  const auto cost_of = [&](NodeId id) {
    return is_node(id) ? costs[id] : is_leaf(id) ? parser.leaf(edge_of(id)).cost : 0;
  };
  for (const NodeId node : distances.nodes()) {
    const Packed& way = *distances[node].shortest;
    costs[node] = cost_of(way.left) + cost_of(way.right);
  }
  for (CostSearch::Root& root : search.roots()) {
    root.rank = costs[root.node];
    if (!std::isfinite(root.rank)) throw LimitError("the cost of a path overflows");
  }
}

/// The sources of one search share its calls, but few sources keep it in the cache.
std::size_t next_batch_size(std::size_t size, const CostSearch& search) {
  constexpr std::uint64_t kFewFacts = 1 << 14;
  const std::uint64_t shared = std::max(search.facts_in_callees(), kFewFacts);
  const std::uint64_t own = search.facts_at_top();
  if (own < shared) return 2 * size;
  return own / 4 > shared ? (size + 1) / 2 : size;
}

/// Gives `sink` the roots of some consecutive sources, in ascending order of their ends.
void deliver(std::span<CostSearch::Root> roots, std::span<const Vertex> sources, Vertex vertices,
             const Context& context, const PairCostSink& sink) {
  constexpr std::size_t kBatchSize = 1 << 12;
  constexpr std::size_t kMostCellsForRoot = 4;
  std::vector<PairCost> batch;
  const auto add = [&](PairCost pair) {
    batch.push_back(pair);
    if (batch.size() < kBatchSize) return;
    sink(batch);
    batch.clear();
  };
  const std::size_t first = sources.front(), cells = (sources.back() - first + 1) * vertices;
  if (cells <= kMostCellsForRoot * roots.size()) {  // A table is quicker than a sort.
    CountedVector<double> table(context, kPathSearch, cells, grammar::kInfiniteCost);
    for (const auto& root : roots) table[(root.from - first) * vertices + root.to] = root.rank;
    for (const Vertex from : sources) {
      const double* const row = &table[(from - first) * vertices];
      for (Vertex to = 0; to < vertices; ++to) {
        if (row[to] != grammar::kInfiniteCost) add({from, to, row[to]});
      }
    }
  } else {
    sort_by_ends(roots, vertices, context);
    for (const CostSearch::Root& root : roots) add({root.from, root.to, root.rank});
  }
  if (!batch.empty()) sink(batch);
}

}  // namespace

void find_least_costs(const graphs::Query& query, const Context& context,
                      const PairCostSink& sink) {
  const CostParser parser(query, PathOrder::Cost, CostAutomaton::Use::FirstPaths, context);
  const bool needs_forest = parser.has_negative_ranks();
  std::span<const Vertex> left = parser.sources();
  for (std::size_t size = 1; !left.empty();) {
    const std::span<const Vertex> sources = left.first(std::min(size, left.size()));
    left = left.subspan(sources.size());
    CostSearch search = parser.search(
        sources, needs_forest ? CostSearch::Derivations::All : CostSearch::Derivations::None);
    if (needs_forest) {
      while (!search.is_finished()) search.advance();
      cost_roots(search, parser, context);
    } else {
      while (search.find_root(grammar::kInfiniteCost)) {
      }
    }
    deliver(search.roots(), sources, query.graph.vertex_count(), context, sink);
    size = next_batch_size(size, search);
    context.progress(1 - static_cast<double>(left.size()) / parser.sources().size());
  }
}

}  // namespace gramatrix::forests
