// Facts grow bottom up from the edges, each joined with its neighbours on both sides. Invariants:
// - The row (expression, u) has the fact v just if the expression joins u to v. A reference shares
//   the rows of its rule's body.
// - An expression that begins a sequence also has columns: (expression, v) has the fact u.
// - A fact is joined only with those announced before it, so each product is formed once.
#include "graphs/hellings.hpp"

#include <algorithm>

#include "grammar/normal_forms.hpp"
#include "graphs/indices.hpp"
#include "graphs/terminals.hpp"
#include "support/work_list.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::ExprId;
using grammar::Op;

class HellingsSolver {
 public:
  HellingsSolver(grammar::Rules rules, const Context& context)
      : rules_(std::move(rules)),
        first_column_(static_cast<std::uint32_t>(rules_.exprs.size())),
        context_(context),
        work_(context, "the pairs found so far"),
        users_(2 * rules_.exprs.size()) {
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      std::vector<ExprId>& parts = rules_.exprs[id].children;
      if (rules_.exprs[id].op == Op::Sequence && !parts.empty()) {
        GRAMATRIX_ASSERT(parts.size() == 2);
        for (ExprId& part : parts) part = rules_.rules[rules_.exprs[part].symbol].body;
        users_[first_column_ + parts[0]].push_back(id);
        users_[parts[1]].push_back(id);
      } else {
        for (const ExprId part : parts) users_[part].push_back(id);
      }
    }
  }

  std::vector<Pair> run(const Graph& graph) {
    add_edges(graph);
    std::size_t count = 0;
    work_.run([&](Fact fact) {
      const std::uint32_t symbol = work_.symbol(fact.goal);
      count += symbol == rules_.start_body();
      if (symbol < first_column_) {
        use_in_row(symbol, {work_.place(fact.goal), fact.end});
      } else {
        use_in_column(symbol, {fact.end, work_.place(fact.goal)});
      }
    });
    const Reservation memory(context_, "the list of pairs", count * sizeof(Pair));
    std::vector<Pair> pairs;
    pairs.reserve(count);
    for (Vertex from = 0; from < graph.vertex_count(); ++from) {
      work_.each_fact(work_.find(rules_.start_body(), from), [&](Fact fact) {
        pairs.push_back({from, fact.end});
      });
    }
    return pairs;
  }

 private:
  using Fact = WorkList<>::Fact;

  void add(std::uint32_t symbol, Vertex from, Vertex to) {
    work_.add({work_.goal(symbol, from), to});
  }

  void add_edges(const Graph& graph) {
    const Binding binding(rules_.terminals, graph.labels());
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      const grammar::Expr& expr = rules_.exprs[id];
      if (expr.op == Op::Terminal) {
        each_edge_of(expr.symbol, rules_, binding, graph,
                     [&](Vertex from, Vertex to, auto) { add(id, from, to); });
      } else if (expr.op == Op::Sequence && expr.children.empty()) {
        for (Vertex vertex = 0; vertex < graph.vertex_count(); ++vertex) add(id, vertex, vertex);
      }
    }
  }

  void use_in_row(ExprId id, Pair pair) {
    if (!users_[first_column_ + id].empty()) add(first_column_ + id, pair.to, pair.from);
    const auto holds = [&](ExprId part) {
      return work_.has({work_.find(part, pair.from), pair.to});
    };
    for (const ExprId user : users_[id]) {
      const grammar::Expr& expr = rules_.exprs[user];
      if (expr.op == Op::Sequence) {
        work_.each_fact(work_.find(first_column_ + expr.children[0], pair.from),
                        [&](Fact left) { add(user, left.end, pair.to); });
      } else if (expr.op == Op::Choice || std::ranges::all_of(expr.children, holds)) {
        add(user, pair.from, pair.to);
      }
    }
  }

  void use_in_column(std::uint32_t column, Pair pair) {
    for (const ExprId user : users_[column]) {
      work_.each_fact(work_.find(rules_.exprs[user].children[1], pair.to),
                      [&](Fact right) { add(user, pair.from, right.end); });
    }
  }

  grammar::Rules rules_;
  std::uint32_t first_column_;  ///< The symbols of goals are those of rows, and then of columns.
  const Context& context_;
  WorkList<> work_;
  std::vector<std::vector<ExprId>> users_;  ///< By symbol.
};

}  // namespace

std::unique_ptr<Answer> solve_hellings(const Query& query, const Context& context) {
  HellingsSolver solver(grammar::to_weak_chomsky_form(expand_indices(query.rules, query.graph)),
                        context);
  return listed_answer(solver.run(query.graph), query);
}

}  // namespace gramatrix::graphs
