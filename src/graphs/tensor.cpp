// The Kronecker product of the recursive automaton and the graph is never built: its edges are read
// off the two factors. Of its closure only the rows of (start of a box, vertex) matter, and only
// those that a source leads to. Invariants:
// - The goal (state, u) has the fact v just if the start of that state's box at u reaches it at v.
// - The goal (box, u) has the fact v just if the box joins u to v: an edge added to the graph.
// - Each call that a fact makes is one listener, so each added edge extends the closure once.
#include "graphs/tensor.hpp"

#include <algorithm>

#include "grammar/automaton.hpp"
#include "graphs/indices.hpp"
#include "graphs/terminals.hpp"
#include "support/work_list.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::BoxId;

class ProductClosure {
 public:
  ProductClosure(const grammar::Rules& rules, const Graph& graph, const Context& context)
      : automaton_(grammar::build_automaton(rules)),
        first_box_(static_cast<std::uint32_t>(automaton_.states.size())),
        steps_(rules, graph, context),
        context_(context),
        work_(context, "the pairs found so far") {}

  std::vector<Pair> run(const std::vector<Vertex>& sources) {
    for (const Vertex source : sources) box_at(automaton_.start, source);
    std::size_t count = 0;
    work_.run([&](Goal goal) { enter(goal); },
              [&](Fact fact) {
                if (!is_box(fact.goal)) extend(fact);
                count += work_.symbol(fact.goal) == first_box_ + automaton_.start;
              },
              [&](Goal caller, Fact edge) { use_edge(caller, edge.end); });
    const Reservation memory(context_, "the list of pairs", count * sizeof(Pair));
    std::vector<Pair> pairs;
    pairs.reserve(count);
    for (const Vertex from : sources) {
      work_.each_fact(box_at(automaton_.start, from), [&](Fact edge) {
        pairs.push_back({from, edge.end});
      });
    }
    return pairs;
  }

 private:
  /// A listener is the goal that a call goes on in.
  using Goal = WorkList<>::Goal;
  using Fact = WorkList<Goal>::Fact;

  Goal box_at(BoxId box, Vertex vertex) { return work_.goal(first_box_ + box, vertex); }
  bool is_box(Goal goal) const { return work_.symbol(goal) >= first_box_; }
  const grammar::Box& box_of(Goal goal) const {
    GRAMATRIX_ASSERT(is_box(goal));
    return automaton_.boxes[work_.symbol(goal) - first_box_];
  }

  void enter(Goal goal) {
    if (!is_box(goal)) return;
    const Vertex vertex = work_.place(goal);
    const grammar::Box& box = box_of(goal);
    GRAMATRIX_ASSERT(box.kind != grammar::Box::Kind::Negation);
    for (const BoxId operand : box.operands) work_.listen(box_at(operand, vertex), goal);
    if (box.operands.empty()) work_.add({work_.goal(box.start, vertex), vertex});
  }

  void extend(Fact cell) {
    const grammar::State& state = automaton_.states[work_.symbol(cell.goal)];
    const Vertex from = work_.place(cell.goal);
    if (state.is_final) work_.add({box_at(state.box, from), cell.end});
    for (const Step& step : steps_.from(cell.end)) {
      if (const auto next = state.after_terminal(step.terminal)) {
        work_.add({work_.goal(*next, from), step.to});
      }
    }
    for (const grammar::Transition& call : state.calls) {
      work_.listen(box_at(call.symbol, cell.end), work_.goal(call.target, from));
    }
  }

  /// A caller that is a box is a conjunction.
  void use_edge(Goal caller, Vertex to) {
    const auto holds = [&](BoxId operand) {
      return work_.has({work_.find(first_box_ + operand, work_.place(caller)), to});
    };
    if (!is_box(caller) || std::ranges::all_of(box_of(caller).operands, holds)) {
      work_.add({caller, to});
    }
  }

  grammar::Automaton automaton_;
  std::uint32_t first_box_;  ///< The symbols of goals are the states, and then the boxes.
  Steps steps_;
  const Context& context_;
  WorkList<Goal> work_;
};

}  // namespace

std::unique_ptr<Answer> solve_tensor(const Query& query, const Context& context) {
  ProductClosure closure(expand_indices(query.rules, query.graph), query.graph, context);
  return listed_answer(closure.run(selected_vertices(query.sources, query.graph.vertex_count())),
                       query);
}

}  // namespace gramatrix::graphs
