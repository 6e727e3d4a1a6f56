#pragma once

#include <cstdint>
#include <vector>

#include "grammar/letters.hpp"
#include "graphs/graph.hpp"

namespace gramatrix::graphs {

/// The alphabet that a grammar sees in a graph: labels, walked forwards or backwards, are one
/// letter if the same terminals match them. What no terminal matches has no letter.
struct LabelClasses {
  struct Member {
    Label label;
    bool reversed;
  };

  /// `rules` has no indices. Throws a LimitError if there are too many letters.
  LabelClasses(const grammar::Rules& rules, const Graph& graph);

  std::vector<std::vector<Member>> members;     ///< By letter.
  std::vector<grammar::LetterSet> of_terminal;  ///< By TerminalId.
};

/// A grammar with an expression for `.*`, which a negation is taken out of if no conjunct is.
struct RulesWithAnyPath {
  explicit RulesWithAnyPath(grammar::Rules without);

  grammar::Rules rules;
  grammar::ExprId any_path;
};

/// Whether an expression is a negation, or leads to one through rules and costs alone.
bool is_negation(const grammar::Rules& rules, grammar::ExprId id);

}  // namespace gramatrix::graphs
