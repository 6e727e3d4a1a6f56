#pragma once

#include <cstddef>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "grammar/tuple_rules.hpp"
#include "tests/support/naive.hpp"

/// The reference for multiple context-free grammars: their rules applied to all that is known, over
/// and over.
namespace gramatrix::testing {

/// A valid grammar of dimension and rank up to 3, likely to have empty components, cycles and
/// arguments out of order. `terminals` are as a rule writes them. The third rule is named `third`.
std::string random_tuple_grammar(std::mt19937& random, const std::vector<std::string>& terminals,
                                 const std::string& third = "q");

/// The words of up to `max_length` letters. The wildcard is `a` or `b`.
std::set<std::string> naive_words(const grammar::TupleRules& grammar, std::size_t max_length);

/// The pairs that the start joins. The indices `_i` and `_j` are 1 or 2.
Pairs naive_pairs(const grammar::TupleRules& grammar, std::uint32_t vertices,
                  const std::vector<NaiveEdge>& edges);

}  // namespace gramatrix::testing
