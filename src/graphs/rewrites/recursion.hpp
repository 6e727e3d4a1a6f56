#pragma once

#include "graphs/rewrites/terms.hpp"

namespace gramatrix::graphs {

/// Solves the rules before `top` one at a time, as in Gaussian elimination: left and right
/// recursion become repetition, recursion between two steps becomes a bracket, what
/// recursion is left goes if its words are regular, and a rule that is then free of itself is
/// inlined. Whatever would grow too large stays as it is.
void remove_recursion(Terms& terms, RuleId top);

}  // namespace gramatrix::graphs
