#pragma once

#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::forests {

/// What a parser must find. `Some` is at least one for each word, and `None` only the words.
enum class Derivations { All, Some, None };

/// The operands of the choices and `?` at the top of `expr`. kNone stands for the empty word.
std::vector<grammar::ExprId> alternatives_of(const grammar::Rules& rules, grammar::ExprId expr);

/// The rules to parse with. For `Some`, those that recurse at both ends, such as `s: s s` or
/// `e: e '+' e`, associate to the left, which can take a parser from cubic time to linear.
///
/// `r: r x r | r b | c r | d` becomes `r: r x r' | r b | c r' | d` with `r': c r' | d`. The words
/// stay the same, and since `r'` has the name of `r`, each derivation is one of the old grammar.
/// Rules, expressions and terminals keep their ids.
grammar::Rules rules_for(Derivations derivations, grammar::Rules rules);

}  // namespace gramatrix::forests
