#pragma once

#include "gramatrix/grammar.hpp"
#include "plan/compiled_grammar.hpp"

namespace gramatrix {

/// What lies behind a public `Grammar`. It lives as long as any copy of `grammar`.
const plan::CompiledGrammar& compiled_of(const Grammar& grammar);

/// The rules for a job that only says yes or no.
inline const grammar::Rules& rules_of(const Grammar& grammar) {
  return compiled_of(grammar).boolean();
}

}  // namespace gramatrix
