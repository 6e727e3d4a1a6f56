#pragma once

#include <string>
#include <string_view>

#include "grammar/rules.hpp"

namespace gramatrix::grammar::yard {

/// YARD text that reads back as the same language. Rules are renamed where their names would clash
/// with each other or with a terminal.
std::string print(const Rules& rules);

std::string print(const Terminal& terminal);

/// `text` as a literal, with quotes and escapes.
std::string literal(std::string_view text);

}  // namespace gramatrix::grammar::yard
