#pragma once

#include <random>
#include <string>
#include <string_view>

#include "grammar/rules.hpp"

namespace gramatrix::testing {

struct GrammarShape {
  std::string letters = "ab";  ///< The terminals, one character each.
  bool conjunction = false;
  bool negation = false;
  bool reversed_edges = false;
  int max_rules = 4;
};

/// A valid YARD grammar that is likely to have empty rules, unit cycles and left recursion.
std::string random_grammar(std::mt19937& random, const GrammarShape& shape = {});

std::string random_text(std::mt19937& random, std::string_view letters, std::size_t length);

/// The expression tree of a YARD text.
grammar::Rules yard(std::string_view text);

/// The path of a file below `../shared`, or "" if it is not there.
std::string shared_file(std::string_view relative_path);

}  // namespace gramatrix::testing
