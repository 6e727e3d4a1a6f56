#include "plan/local_queries.hpp"

#include <algorithm>
#include <utility>

#include "graphs/frontier.hpp"
#include "graphs/matrix/matrix.hpp"
#include "graphs/neighbourhood.hpp"

namespace gramatrix::plan {
namespace {

/// Each state that is reached takes a bit for every vertex.
constexpr std::size_t kMostFrontierStates = 256;

/// A step of the search for a neighbourhood costs about twice what `matrix` spends on a vertex or
/// an edge before it starts. So a search that gives up has added about a tenth.
constexpr std::uint64_t kGraphSizePerStep = 20;

/// Whether the graph has its edges by vertex already. To make them takes as long as `matrix` would.
bool has_arcs_for(const grammar::Rules& rules, const graphs::Graph& graph) {
  return std::ranges::all_of(rules.terminals, [&](const grammar::Terminal& terminal) {
    return graph.has_arcs(terminal.reversed ? graphs::Direction::Backward
                                            : graphs::Direction::Forward);
  });
}

}  // namespace

std::unique_ptr<graphs::Answer> solve_locally_or_whole(const graphs::Query& query,
                                                       const Context& context) {
  const graphs::Graph& graph = query.graph;
  const std::uint64_t most_steps = (graph.vertex_count() + graph.edge_count()) / kGraphSizePerStep;
  const bool has_few_sources =
      query.sources && query.sources->size() <= graphs::kMostFrontierSources;
  const bool may_stay_near =
      query.sources && query.sources->size() < most_steps && has_arcs_for(query.rules, graph);
  if (!has_few_sources && !may_stay_near) return graphs::solve_matrix(query, context);

  const graphs::BracketForm form = to_bracket_form(query.rules, graph, graphs::LongTies::Chained);
  if (has_few_sources && is_regular(form)) {
    if (const auto regular = to_regular_query(form, kMostFrontierStates)) {
      return solve_by_frontier(*regular, query, context);
    }
  }
  if (auto near =
          may_stay_near ? neighbourhood_of(form, query, most_steps, context) : std::nullopt) {
    return solve_within(std::move(*near), graphs::solve_matrix, query, context);
  }
  return graphs::solve_matrix(query, context);
}

}  // namespace gramatrix::plan
