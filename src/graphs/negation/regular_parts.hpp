#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "grammar/finite_automata.hpp"
#include "graphs/negation/label_classes.hpp"
#include "support/components.hpp"

namespace gramatrix::graphs {

/// Finds the expressions whose form shows that they are regular, and builds their automata. Such an
/// expression may have `&` and `!`, and recursion that is all to the left or all to the right.
class RegularParts {
 public:
  /// All must outlive it.
  RegularParts(const grammar::Rules& rules, const LabelClasses& classes, const Context& context);

  bool is_regular(grammar::ExprId id) const { return facts_[components_.of[id]].is_regular; }
  bool has_negation(grammar::ExprId id) const { return facts_[components_.of[id]].has_negation; }

  /// The minimal automaton, over letters, of the words that all of `parts` derive. They are
  /// regular. Throws a LimitError if it is too large.
  grammar::FiniteAutomaton automaton_of_all(std::span<const grammar::ExprId> parts);

 private:
  /// Of a strong component of expressions.
  struct Facts {
    bool is_regular = true;
    bool has_negation = false;
    bool recurs_only_first = true;
    bool recurs_only_last = true;
    std::uint32_t depth = 0;  ///< Of `&` and `!`, whose automata are built by recursion.
  };

  class Thompson;

  void note_dependency(grammar::ExprId id, std::size_t position, grammar::ExprId on);
  const grammar::FiniteAutomaton& automaton_of(grammar::ExprId id);

  const grammar::Rules& rules_;
  const LabelClasses& classes_;
  const Context& context_;
  Components components_;
  std::vector<Facts> facts_;
  std::map<grammar::ExprId, grammar::FiniteAutomaton> automata_;
};

}  // namespace gramatrix::graphs
