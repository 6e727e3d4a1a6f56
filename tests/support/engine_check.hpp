#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "strings/engine.hpp"

namespace gramatrix::strings {

inline std::ostream& operator<<(std::ostream& out, const Match& match) {
  return out << match.start << '+' << match.length << '/' << match.root;
}

}  // namespace gramatrix::strings

namespace gramatrix::testing {

/// A search of one text, to be run by an engine and by the naive evaluator.
struct SearchCase {
  std::string grammar;
  std::string text;
  std::uint32_t min_length = 1;
  std::uint32_t max_length = grammar::kUnbounded;
  std::size_t starts = std::string::npos;  ///< Matches start before this.
  /// Both strands of a text over ACGT and N, with terminals from ACGT. Otherwise plain text.
  bool dna = false;
};

std::ostream& operator<<(std::ostream& out, const SearchCase& search);

/// A random Boolean grammar, with limits on lengths and a text of `length` letters. Every third
/// seed gives DNA.
SearchCase random_search(unsigned seed, std::size_t length,
                         std::uint32_t max_length = grammar::kUnbounded);

std::vector<strings::Match> naive_matches(const SearchCase& search);

/// Runs the engine that `options` names. Throws if its count differs from its list.
std::vector<strings::Match> engine_matches(const SearchCase& search, const RunOptions& options);

}  // namespace gramatrix::testing
