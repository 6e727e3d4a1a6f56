#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "notations/vocabulary.hpp"

namespace gramatrix::notations::descriptors {

/// A set of bases, as `bases_of` gives it, or `kAnyLetter`.
using Bases = unsigned;
inline constexpr Bases kAllBases = 15;
inline constexpr Bases kAnyLetter = 31;  ///< Letters that are no base too.

/// For each base on the 5' side (A, C, G, U), its partners.
using PairSet = std::array<Bases, 4>;

/// An expression with bounds on the length of its words.
struct Piece {
  ExprId expr = 0;
  std::uint32_t min = 0;
  std::uint32_t max = 0;
};

/// Builds the expressions that RNA motifs are made of.
class Pieces : public Builder {
 public:
  ExprId letter(Bases bases);
  ExprId gap(std::uint32_t min, std::uint32_t max) {
    return repetition(letter(kAnyLetter), min, max);
  }
  ExprId gap(std::uint32_t length) { return gap(length, length); }

  /// A sequence, without its empty parts.
  ExprId row(std::vector<ExprId> parts);
  Piece row_of(const std::vector<Piece>& parts);

  /// A choice, without repeats and without parts that derive nothing.
  ExprId any_of(std::vector<ExprId> parts);

  /// The words of `piece` that are `min` to `max` letters long.
  Piece trimmed(const Piece& piece, std::uint32_t min, std::uint32_t max);

  /// One of the `pairs` around `inner`, with its bases among `five` and `three`.
  ExprId pair(const PairSet& pairs, ExprId inner, Bases five = kAnyLetter,
              Bases three = kAnyLetter);

  /// Two opposite bases of a helix that need not pair.
  ExprId mispair(ExprId inner, Bases five = kAnyLetter, Bases three = kAnyLetter);

  /// A rule called `name` for `body`, so that derivations show it.
  ExprId named(const std::string& name, ExprId body, bool is_inline = false);

 private:
  std::map<std::pair<std::string, ExprId>, RuleId> named_;
};

}  // namespace gramatrix::notations::descriptors
