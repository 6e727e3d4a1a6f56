#pragma once

#include <map>
#include <vector>

#include "forests/deterministic/first_follow.hpp"

namespace gramatrix::forests {

inline constexpr std::size_t kLongestLookahead = 3;

/// The strong LL(k) table: a production applies on FIRST_k of its body and its head's FOLLOW_k.
struct LlTable {
  /// The productions for each lookahead. More than one is a conflict.
  using Row = std::map<Prefix, std::vector<std::uint32_t>>;

  std::size_t k = 1;
  std::vector<Row> rows;  ///< By nonterminal.
  std::size_t conflicts = 0;
};

LlTable ll_table(const Bnf& bnf, std::size_t k, const Context& context);

/// The table for the least k up to kLongestLookahead that has no conflict, or else for k = 1.
LlTable least_ll_table(const Bnf& bnf, const Context& context);

}  // namespace gramatrix::forests
