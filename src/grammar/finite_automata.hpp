#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "grammar/automaton.hpp"

namespace gramatrix::grammar {

/// A finite automaton over numbered symbols. It starts in state 0.
struct FiniteAutomaton {
  struct Node {
    bool is_final = false;
    std::vector<Transition> transitions;
    std::vector<StateId> empty_moves;
  };
  std::vector<Node> nodes;
};

/// The subset construction, or nothing if it would take more than `max_states` states.
std::optional<FiniteAutomaton> determinise(const FiniteAutomaton& automaton,
                                           std::size_t max_states);

/// Hopcroft's algorithm on a deterministic automaton. Drops the states that accept nothing, and
/// numbers the others breadth first.
FiniteAutomaton minimise(const FiniteAutomaton& automaton);

}  // namespace gramatrix::grammar
