#pragma once

#include <string>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// The recursive automaton of `rules`, box by box. A call is written `<box>`.
std::string print_automaton(const Rules& rules);

/// The same for Graphviz.
std::string draw_automaton(const Rules& rules);

}  // namespace gramatrix::grammar
