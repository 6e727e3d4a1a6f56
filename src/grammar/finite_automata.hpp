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

/// How many times `combine` copies each part.
std::uint32_t copies_needed(const Expr& expr);

/// Thompson's construction of a sequence, choice or repetition from the automata of its parts. Any
/// other expression is its parts in a row.
FiniteAutomaton combine(const Expr& expr, const std::vector<const FiniteAutomaton*>& parts);

/// Of a deterministic automaton over the first `symbols` symbols.
FiniteAutomaton complement(FiniteAutomaton automaton, std::uint32_t symbols);

/// The product of two deterministic automata, or nothing if it has more than `max_states` states.
std::optional<FiniteAutomaton> intersect(const FiniteAutomaton& a, const FiniteAutomaton& b,
                                         std::size_t max_states);

/// The subset construction, or nothing if it would take more than `max_states` states.
std::optional<FiniteAutomaton> determinise(const FiniteAutomaton& automaton,
                                           std::size_t max_states);

/// Hopcroft's algorithm on a deterministic automaton. Drops the states that accept nothing, and
/// numbers the others breadth first.
FiniteAutomaton minimise(const FiniteAutomaton& automaton);

}  // namespace gramatrix::grammar
