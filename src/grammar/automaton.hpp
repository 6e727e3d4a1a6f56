#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "grammar/rules.hpp"

/// Recursive automata: a grammar as finite automata, or boxes, that call each other.
namespace gramatrix::grammar {

using BoxId = std::uint32_t;
using StateId = std::uint32_t;

struct Transition {
  std::uint32_t symbol;  ///< A TerminalId, or the BoxId that is called.
  StateId target;        ///< In the same box.

  auto operator<=>(const Transition&) const = default;
};

/// The target for `symbol` among transitions that ascend by symbol.
std::optional<StateId> follow(const std::vector<Transition>& transitions, std::uint32_t symbol);

struct State {
  BoxId box = 0;
  bool is_final = false;
  /// Each list ascends by symbol and has no symbol twice. Two terminals may still match one letter.
  std::vector<Transition> terminals;
  std::vector<Transition> calls;

  std::optional<StateId> after_terminal(TerminalId terminal) const;
  std::optional<StateId> after_call(BoxId callee) const;
};

struct Box {
  enum class Kind : std::uint8_t {
    Automaton,    ///< Minimal and deterministic. Transitions may lead back to its start.
    Conjunction,  ///< What all `operands` derive.
    Negation,     ///< What the one operand does not derive.
  };
  Kind kind = Kind::Automaton;
  /// False for the box of a rule. A derivation shows the parts of a generated box, not the box.
  bool generated = false;
  ExprId expr = 0;  ///< What it derives: the index into `nullable`, `same_span_strata` and so on.
  /// Its states are `start` and the next `state_count - 1`. A conjunction or a negation has one,
  /// which is not final and has no transitions.
  StateId start = 0;
  std::uint32_t state_count = 0;
  std::vector<BoxId> operands;
};

/// Box r is rule r, and generated boxes follow: one for each conjunction, negation and operand of
/// theirs that is not a rule, and for parts whose automaton would be too large. Costs are dropped.
struct Automaton {
  std::vector<Box> boxes;
  std::vector<State> states;
  BoxId start = 0;
};

Automaton build_automaton(const Rules& rules);

}  // namespace gramatrix::grammar
