#include "forests/engines.hpp"

#include "forests/association.hpp"
#include "forests/general/task.hpp"
#include "graphs/indices.hpp"

namespace gramatrix::forests {
namespace {

std::unique_ptr<graphs::Answer> solve_with(GeneralParser parser, const graphs::Query& query,
                                           const Context& context) {
  const grammar::Rules rules =
      rules_for(Derivations::Some, graphs::expand_indices(query.rules, query.graph));
  const Machine machine(rules);
  const graphs::Steps steps(rules, query.graph, context);
  const std::vector<Vertex> sources =
      graphs::selected_vertices(query.sources, steps.vertex_count());
  const Outcome outcome =
      parser({.machine = machine, .steps = &steps, .sources = sources}, context);
  const Reservation memory(context, "the pairs", outcome.roots.size() * sizeof(graphs::Pair));
  std::vector<graphs::Pair> pairs;
  pairs.reserve(outcome.roots.size());
  for (const Root& root : outcome.roots) pairs.push_back({root.from, root.to});
  return graphs::listed_answer(std::move(pairs), query);
}

}  // namespace

std::unique_ptr<graphs::Answer> solve_gll(const graphs::Query& query, const Context& context) {
  return solve_with(parse_gll, query, context);
}

std::unique_ptr<graphs::Answer> solve_glr(const graphs::Query& query, const Context& context) {
  return solve_with(parse_glr, query, context);
}

}  // namespace gramatrix::forests
