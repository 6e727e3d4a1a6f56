#include "forests/paths/least_costs.hpp"

#include <algorithm>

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
  for (CostSearch::Root& root : search.roots()) root.rank = costs[root.node];
}

/// The sources of one search share its calls, but few sources keep it in the cache.
std::size_t next_batch_size(std::size_t size, CostSearch& search) {
  constexpr std::uint32_t kFewFacts = 1 << 14;
  const std::uint32_t shared = std::max(search.facts_in_callees(), kFewFacts);
  const std::uint32_t own = search.forest().size() - search.facts_in_callees();
  if (own < shared) return 2 * size;
  return own / 4 > shared ? (size + 1) / 2 : size;
}

void deliver(std::span<const CostSearch::Root> roots, const PairCostSink& sink) {
  constexpr std::size_t kBatchSize = 1 << 12;
  std::vector<PairCost> batch;
  for (std::size_t first = 0; first < roots.size(); first += kBatchSize) {
    batch.clear();
    for (const auto& root : roots.subspan(first, std::min(kBatchSize, roots.size() - first)))
      batch.push_back({root.from, root.to, root.rank});
    sink(batch);
  }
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
        sources, needs_forest ? CostSearch::Derivations::All : CostSearch::Derivations::Cheapest);
    if (needs_forest) {
      while (!search.is_finished()) search.advance();
      cost_roots(search, parser, context);
    } else {
      while (search.find_root(grammar::kInfiniteCost)) {
      }
    }
    sort_by_ends(search.roots(), query.graph.vertex_count(), context);
    deliver(search.roots(), sink);
    size = next_batch_size(size, search);
    context.progress(1 - static_cast<double>(left.size()) / parser.sources().size());
  }
}

}  // namespace gramatrix::forests
