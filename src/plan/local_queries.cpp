#include "plan/local_queries.hpp"

#include <algorithm>
#include <utility>

#include "gramatrix/error.hpp"
#include "graphs/frontier.hpp"
#include "graphs/matrix/acyclic.hpp"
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

/// Null if the sources lead to much of the graph.
std::unique_ptr<graphs::Answer> solve_locally(const graphs::BracketForm& form,
                                              const graphs::Query& query, const Context& context) {
  const graphs::Graph& graph = query.graph;
  if (query.sources->size() <= graphs::kMostFrontierSources && is_regular(form)) {
    if (const auto regular = to_regular_query(form, kMostFrontierStates)) {
      return solve_by_frontier(*regular, query, context);
    }
  }
  const std::uint64_t most_steps = (graph.vertex_count() + graph.edge_count()) / kGraphSizePerStep;
  if (query.sources->size() >= most_steps || !has_arcs_for(query.rules, graph)) return nullptr;
  auto near = neighbourhood_of(form, query, most_steps, context);
  return near ? solve_within(std::move(*near), graphs::solve_matrix, query, context) : nullptr;
}

}  // namespace

std::unique_ptr<graphs::Answer> solve_locally_or_whole(const graphs::Query& query,
                                                       const Context& context) {
  const graphs::BracketForm form =
      to_bracket_form(query.rules, query.graph, graphs::LongTies::Chained);
  try {
    auto answer = query.sources ? solve_locally(form, query, context) : nullptr;
    if (!answer && may_be_acyclic(form)) answer = solve_if_acyclic(form, query, context);
    if (answer) return answer;
  } catch (const LimitError&) {  // NOLINT(bugprone-empty-catch)
    // These buy time with memory, and `matrix` may do with less.
  }
  return solve_bracket_form(form, query, context);
}

}  // namespace gramatrix::plan
