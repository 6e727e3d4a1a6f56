#include "graphs/hellings.hpp"

#include <algorithm>

#include "grammar/normal_forms.hpp"
#include "graphs/indices.hpp"
#include "graphs/pair_set.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::ExprId;
using grammar::Op;

/// Facts are tagged with expressions. A reference shares the tag of its rule's body.
class HellingsSolver {
 public:
  HellingsSolver(grammar::Rules rules, const Context& context)
      : rules_(std::move(rules)), context_(context), facts_(context), uses_(rules_.exprs.size()) {
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      grammar::Expr& expr = rules_.exprs[id];
      if (expr.op == Op::Sequence) {
        for (ExprId& child : expr.children) child = rules_.rules[rules_.exprs[child].symbol].body;
      }
      for (const ExprId child : expr.children) uses_[child].push_back(id);
    }
  }

  std::vector<Pair> run(const Graph& graph) {
    add_edges(graph);
    std::size_t count = 0;
    for (std::uint32_t next = 0; next < facts_.size(); ++next) {
      context_.poll();
      const PairSet::Entry fact = facts_[next];
      count += fact.tag == rules_.start_body();
      for (const ExprId user : uses_[fact.tag]) apply(user, fact);
    }
    const Reservation memory(context_, "the list of pairs", count * sizeof(Pair));
    std::vector<Pair> pairs;
    pairs.reserve(count);
    for (Vertex from = 0; from < graph.vertex_count(); ++from) {
      facts_.each_in_row(rules_.start_body(), from, [&](Vertex to) {
        pairs.push_back({from, to});
      });
    }
    return pairs;
  }

 private:
  void add_edges(const Graph& graph) {
    const Binding binding(rules_.terminals, graph.labels());
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      const grammar::Expr& expr = rules_.exprs[id];
      if (expr.op == Op::Terminal) {
        each_edge_of(expr.symbol, rules_, binding, graph,
                     [&](Vertex from, Vertex to, auto) { facts_.insert(id, from, to); });
      } else if (expr.op == Op::Sequence && expr.children.empty()) {
        for (Vertex vertex = 0; vertex < graph.vertex_count(); ++vertex)
          facts_.insert(id, vertex, vertex);
      }
    }
  }

  void apply(ExprId user, const PairSet::Entry& fact) {
    const Op op = rules_.exprs[user].op;
    const std::vector<ExprId>& parts = rules_.exprs[user].children;
    if (op != Op::Sequence) {
      const auto holds = [&](ExprId part) { return facts_.contains(part, fact.from, fact.to); };
      if (op == Op::Choice || std::ranges::all_of(parts, holds))
        facts_.insert(user, fact.from, fact.to);
      return;
    }
    if (parts[0] == fact.tag) {
      facts_.each_in_row(parts[1], fact.to, [&](Vertex to) { facts_.insert(user, fact.from, to); });
    }
    if (parts[1] == fact.tag) {
      facts_.each_in_column(parts[0], fact.from,
                            [&](Vertex from) { facts_.insert(user, from, fact.to); });
    }
  }

  grammar::Rules rules_;
  const Context& context_;
  PairSet facts_;
  std::vector<std::vector<ExprId>> uses_;
};

}  // namespace

std::unique_ptr<Answer> solve_hellings(const Query& query, const Context& context) {
  HellingsSolver solver(grammar::to_weak_chomsky_form(expand_indices(query.rules, query.graph)),
                        context);
  return listed_answer(solver.run(query.graph), query);
}

}  // namespace gramatrix::graphs
