#pragma once

#include "gramatrix/grammar.hpp"
#include "grammar/rules.hpp"

namespace gramatrix {

/// The expression tree behind a public `Grammar`. It lives as long as any copy of `grammar`.
const grammar::Rules& rules_of(const Grammar& grammar);

}  // namespace gramatrix
