#include "graphs/tensor.hpp"

#include <algorithm>

#include "grammar/automaton.hpp"
#include "graphs/indices.hpp"
#include "graphs/pair_set.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::BoxId;
using grammar::StateId;

/// The product is never built: its edges are read off the two factors. Of its closure only the
/// rows of (start of a box, vertex) matter, and only those that a source leads to.
class ProductClosure {
 public:
  ProductClosure(const grammar::Rules& rules, const Graph& graph, const Context& context)
      : automaton_(grammar::build_automaton(rules)),
        steps_(rules, graph, context),
        context_(context),
        closure_(context),
        edges_(context),
        waiting_(context),
        conjunctions_(automaton_.boxes.size()) {
    for (BoxId box = 0; box < automaton_.boxes.size(); ++box) {
      for (const BoxId part : automaton_.boxes[box].operands) conjunctions_[part].push_back(box);
    }
  }

  std::vector<Pair> run(const std::vector<Vertex>& sources) {
    for (const Vertex source : sources) enter(automaton_.start, source);
    for (std::uint32_t cell = 0, edge = 0; cell < closure_.size() || edge < edges_.size();) {
      context_.poll();
      if (cell < closure_.size()) {
        extend(closure_[cell++]);
      } else {
        use_edge(edges_[edge++]);
      }
    }
    const Reservation memory(context_, "the list of pairs", edges_.size() * sizeof(Pair));
    std::vector<Pair> pairs;
    pairs.reserve(edges_.size());
    for (const Vertex from : sources) {
      edges_.each_in_row(automaton_.start, from, [&](Vertex to) { pairs.push_back({from, to}); });
    }
    return pairs;
  }

 private:
  void enter(BoxId box, Vertex vertex) {
    closure_.insert(automaton_.boxes[box].start, vertex, vertex);
  }

  void extend(PairSet::Entry cell) {
    const grammar::State& state = automaton_.states[cell.tag];
    for (const BoxId part : automaton_.boxes[state.box].operands) enter(part, cell.from);
    if (state.is_final) edges_.insert(state.box, cell.from, cell.to);
    for (const Step& step : steps_.from(cell.to)) {
      if (const auto next = state.after_terminal(step.terminal)) {
        closure_.insert(*next, cell.from, step.to);
      }
    }
    for (const grammar::Transition& call : state.calls) {
      enter(call.symbol, cell.to);
      waiting_.insert(call.symbol, cell.to, cell.tag);
      edges_.each_in_row(call.symbol, cell.to,
                         [&](Vertex to) { closure_.insert(call.target, cell.from, to); });
    }
  }

  void use_edge(PairSet::Entry edge) {
    waiting_.each_in_row(edge.tag, edge.from, [&](StateId state) {
      const StateId next = *automaton_.states[state].after_call(edge.tag);
      closure_.each_in_column(state, edge.from,
                              [&](Vertex from) { closure_.insert(next, from, edge.to); });
    });
    for (const BoxId box : conjunctions_[edge.tag]) {
      const auto holds = [&](BoxId part) { return edges_.contains(part, edge.from, edge.to); };
      if (std::ranges::all_of(automaton_.boxes[box].operands, holds)) {
        edges_.insert(box, edge.from, edge.to);
      }
    }
  }

  grammar::Automaton automaton_;
  Steps steps_;
  const Context& context_;
  PairSet closure_;  ///< (state, u, v): the box's start at u reaches the state at v.
  PairSet edges_;    ///< (box, u, v): the edges added to the graph.
  PairSet waiting_;  ///< (box, v, state): the state calls the box at v.
  std::vector<std::vector<BoxId>> conjunctions_;  ///< Those that each box is an operand of.
};

}  // namespace

std::unique_ptr<Answer> solve_tensor(const Query& query, const Context& context) {
  ProductClosure closure(expand_indices(query.rules, query.graph), query.graph, context);
  return listed_answer(closure.run(selected_vertices(query.sources, query.graph.vertex_count())),
                       query);
}

}  // namespace gramatrix::graphs
