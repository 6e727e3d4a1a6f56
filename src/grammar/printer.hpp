#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// YARD text that reads back as the same language. Rules are renamed where their names would clash
/// with each other or with a terminal.
std::string print(const Rules& rules);

/// What `print` writes for each rule's name and for each expression.
struct Spellings {
  std::vector<std::string> rules;
  std::vector<std::string> exprs;
};

Spellings spell(const Rules& rules);

std::string print(const Terminal& terminal);

/// `text` as a literal, with quotes and escapes.
std::string literal(std::string_view text);

}  // namespace gramatrix::grammar
