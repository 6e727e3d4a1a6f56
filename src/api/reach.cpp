#include "gramatrix/reach.hpp"

#include "api/graph_of.hpp"
#include "api/rules_of.hpp"
#include "plan/graph_query.hpp"

namespace gramatrix {
namespace {

/// A query and its answer, which refers to the other members.
struct SolvedQuery {
  SolvedQuery(const Grammar& grammar, const Graph& graph, const ReachOptions& options)
      : context(options.run),
        graph_memory(context, "the graph", graph_of(graph).bytes()),
        query({plan::graph_rules(compiled_of(grammar)), graph_of(graph),
               selection_of(options.from, graph), selection_of(options.to, graph)},
              plan::conjuncts_of(options), context) {
    if (options.refine) query.refine();
    answer = query.solve();
  }

  Context context;
  Reservation graph_memory;
  plan::GraphQuery query;
  std::unique_ptr<graphs::Answer> answer;
};

}  // namespace

void reach(const Grammar& grammar, const Graph& graph, const ReachOptions& options,
           const PairSink& sink) {
  constexpr std::size_t kBatchSize = 1 << 14;
  const SolvedQuery solved(grammar, graph, options);
  std::vector<VertexPair> batch;
  solved.answer->rows([&](Vertex from, std::span<const Vertex> row) {
    solved.context.poll();
    for (const Vertex to : row) batch.push_back({from, to});
    if (batch.size() < kBatchSize) return;
    sink(batch);
    batch.clear();
  });
  if (!batch.empty()) sink(batch);
}

std::vector<VertexPair> reach(const Grammar& grammar, const Graph& graph,
                              const ReachOptions& options) {
  const SolvedQuery solved(grammar, graph, options);
  const std::uint64_t count = solved.answer->count();
  const Reservation memory(solved.context, "the list of pairs", count * sizeof(VertexPair));
  std::vector<VertexPair> pairs;
  pairs.reserve(count);
  solved.answer->rows([&](Vertex from, std::span<const Vertex> row) {
    solved.context.poll();
    for (const Vertex to : row) pairs.push_back({from, to});
  });
  return pairs;
}

std::uint64_t count_pairs(const Grammar& grammar, const Graph& graph, const ReachOptions& options) {
  return SolvedQuery(grammar, graph, options).answer->count();
}

std::vector<Vertex> reached_vertices(const Grammar& grammar, const Graph& graph,
                                     const ReachOptions& options) {
  return SolvedQuery(grammar, graph, options).answer->reached();
}

}  // namespace gramatrix
