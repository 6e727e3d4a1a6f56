#pragma once

#include <cstdint>
#include <span>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// The one-letter expressions `letters` in a row, with up to `most` of them replaced by any
/// letter, each at `cost`.
ExprId with_mismatches(Builder& builder, std::span<const ExprId> letters, std::uint32_t most,
                       std::uint32_t cost);

/// Every word within `most` substitutions, insertions and deletions of `letters`, each at a cost
/// of 1. The cheapest derivation of a word costs its edit distance.
ExprId with_edits(Builder& builder, std::span<const ExprId> letters, std::uint32_t most);

}  // namespace gramatrix::grammar
