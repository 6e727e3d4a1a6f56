#include "graphs/regular_query.hpp"

#include <algorithm>
#include <utility>

#include "grammar/analysis.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {

using grammar::FiniteAutomaton;
using grammar::StateId;

bool is_regular(const BracketForm& form) {
  const auto is_untied = [](RuleKind kind) {
    return kind == RuleKind::Box || kind == RuleKind::Bracket;
  };
  return std::ranges::all_of(form.kinds, is_untied) &&
         grammar::classify(form.rules) == grammar::GrammarClass::Regular;
}

// Replaces each call by a copy of its box.
std::optional<RegularQuery> to_regular_query(BracketForm form, std::size_t most_states) {
  GRAMATRIX_ASSERT(is_regular(form));
  const grammar::Automaton automaton = grammar::build_automaton(form.rules);
  FiniteAutomaton flat{{{}, {.is_final = true}}};
  struct Call {
    StateId from;
    grammar::BoxId box;
    StateId to;
  };
  for (std::vector<Call> calls = {{0, automaton.start, 1}}; !calls.empty();) {
    const Call call = calls.back();
    calls.pop_back();
    const grammar::Box& box = automaton.boxes[call.box];
    const StateId shift = static_cast<StateId>(flat.nodes.size()) - box.start;
    flat.nodes[call.from].empty_moves.push_back(box.start + shift);
    for (StateId id = box.start; id < box.start + box.state_count; ++id) {
      const grammar::State& state = automaton.states[id];
      FiniteAutomaton::Node node{.transitions = state.terminals};
      for (grammar::Transition& move : node.transitions) move.target += shift;
      if (state.is_final) node.empty_moves.push_back(call.to);
      for (const auto inner : state.calls)
        calls.push_back({id + shift, inner.symbol, inner.target + shift});
      flat.nodes.push_back(std::move(node));
    }
    if (flat.nodes.size() > most_states) return std::nullopt;
  }
  const auto deterministic = grammar::determinise(flat, 2 * flat.nodes.size());
  return RegularQuery{std::move(form.rules),
                      deterministic ? grammar::minimise(*deterministic) : flat};
}

}  // namespace gramatrix::graphs
