#pragma once

#include <span>
#include <string>
#include <vector>

#include "forests/deterministic/bnf.hpp"

namespace gramatrix::forests {

/// Up to k letters. A shorter one is a whole word, or ends with the end of the input.
using Prefix = std::u32string;

/// Sorted, without repeats.
using Prefixes = std::vector<Prefix>;

/// FIRST_k and FOLLOW_k of each nonterminal.
class FirstFollow {
 public:
  /// `bnf` and `context` must outlive it.
  FirstFollow(const Bnf& bnf, std::size_t k, const Context& context);

  const Prefixes& first(std::uint32_t nonterminal) const { return first_[nonterminal]; }
  const Prefixes& follow(std::uint32_t nonterminal) const { return follow_[nonterminal]; }

  /// FIRST_k of `symbols` followed by one of `after`.
  Prefixes first_of(std::span<const Bnf::Symbol> symbols, const Prefixes& after = {U""}) const;

 private:
  Prefixes concatenate(const Prefixes& heads, const Prefixes& tails) const;
  bool unite(Prefixes& target, const Prefixes& more);

  std::size_t k_;
  const Context& context_;
  Reservation memory_;
  std::vector<Prefixes> terminals_;
  std::vector<Prefixes> first_;
  std::vector<Prefixes> follow_;
};

}  // namespace gramatrix::forests
