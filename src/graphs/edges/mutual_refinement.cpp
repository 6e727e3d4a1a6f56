#include "graphs/edges/mutual_refinement.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "grammar/analysis.hpp"
#include "grammar/rewrite.hpp"
#include "graphs/edges/used_edges.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::ExprId;
using grammar::Op;

/// The conjunct that stands for each conjunction. Where it says nothing, the first does.
using Conjuncts = std::map<ExprId, ExprId>;

/// A context-free grammar that has every word of `rules`.
grammar::Rules projection(const grammar::Rules& rules, const Conjuncts& kept) {
  return grammar::rewrite(rules, [&](grammar::Builder& builder, grammar::Expr expr, ExprId id) {
    if (expr.op == Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (expr.op != Op::Conjunction) return builder.add(std::move(expr));
    const std::vector<ExprId>& written = rules.exprs[id].children;
    const auto at = kept.contains(id) ? std::ranges::find(written, kept.at(id)) : written.begin();
    // A rule closes the indices inside it, as the conjunction did.
    const grammar::RuleId rule = builder.declare("conjunct", {}, true);
    builder.define(rule, expr.children[at - written.begin()]);
    return builder.reference(rule);
  });
}

/// One for each conjunct. It keeps that one, and those that lead to it from the start.
std::vector<grammar::Rules> projections(const grammar::Rules& rules) {
  const Adjacency parts = grammar::dependencies(rules);
  std::map<ExprId, ExprId> parents = {{rules.start_body(), kNone}};
  std::set<Conjuncts> choices;
  std::vector<ExprId> order = {rules.start_body()};
  for (std::size_t next = 0; next < order.size(); ++next) {
    const ExprId id = order[next];
    for (const ExprId part : parts[id]) {
      if (parents.emplace(part, id).second) order.push_back(part);
      if (rules.exprs[id].op != Op::Conjunction) continue;
      Conjuncts kept;
      for (ExprId child = part, at = id; at != kNone; child = std::exchange(at, parents[at])) {
        const grammar::Expr& expr = rules.exprs[at];
        if (expr.op == Op::Conjunction && child != expr.children[0]) kept[at] = child;
      }
      choices.insert(std::move(kept));
    }
  }
  if (choices.empty()) return {rules};
  std::vector<grammar::Rules> result;
  result.reserve(choices.size());
  for (const Conjuncts& kept : choices) result.push_back(projection(rules, kept));
  return result;
}

Graph subgraph(const Graph& graph, std::span<const LabelledEdge> edges) {
  std::vector<bool> kept(graph.edge_count());
  for (const LabelledEdge edge : edges) {
    const std::span<const Pair> alike = graph.edges(edge.label);
    const auto at = std::ranges::lower_bound(alike, Pair{edge.from, edge.to});
    kept[graph.first_edge(edge.label) + (at - alike.begin())] = true;
  }
  return graph.with_edges(kept);
}

}  // namespace

std::vector<LabelledEdge> refined_edges(const Query& query, const Context& context) {
  const std::vector<grammar::Rules> grammars = projections(query.rules);
  Reservation memory(context, "the refined graph");
  std::optional<Graph> smaller;
  std::vector<LabelledEdge> edges;
  // A grammar that has just dropped edges still uses all the others, so it counts as content.
  for (std::size_t turn = 0, content = 0; content < grammars.size(); ++turn, ++content) {
    const Graph& graph = smaller ? *smaller : query.graph;
    edges = used_edges({grammars[turn % grammars.size()], graph, query.sources, query.targets},
                       context);
    GRAMATRIX_ASSERT(edges.size() <= graph.edge_count());
    if (edges.size() == graph.edge_count()) continue;
    memory.resize(2 * graph.bytes());
    smaller = subgraph(graph, edges);
    content = 0;
  }
  return edges;
}

Graph refined_graph(const Query& query, const Context& context) {
  return subgraph(query.graph, refined_edges(query, context));
}

}  // namespace gramatrix::graphs
