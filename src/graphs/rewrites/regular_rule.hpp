#pragma once

#include <optional>

#include "graphs/rewrites/terms.hpp"

namespace gramatrix::graphs {

/// An expression without `rule` that derives what `rule: body` does, if a small one is found.
///
/// A rule that multiplies itself, as in `s: s s s | a`, costs a product of dense matrices, though
/// its words are often a regular language of its terminals, brackets and other rules. To find that
/// language, start from no word and put the words so far in place of the rule, as minimal automata.
/// Each round gives only words of the rule, so if a round adds none, it has them all.
std::optional<ExprId> regular_solution(Terms& terms, RuleId rule, ExprId body);

}  // namespace gramatrix::graphs
