#pragma once

#include <optional>
#include <span>

#include "notations/descriptors/motif.hpp"

namespace gramatrix::notations::descriptors {

/// One strand of a helix, or else a `piece` that is complete in itself.
struct Slot {
  std::optional<std::size_t> strand;  ///< As sites refer to it.
  const Element* helix = nullptr;
  Piece piece;
};

/// A row of slots whose helices may cross, under those `sites` that lie on it. Conjuncts agree only
/// on the ends of a word, so this is a choice among all ways to fix the lengths of the slots, each
/// a conjunction of constraints at fixed offsets. Too many ways are a LimitError at `where`.
Piece compile_knot(std::span<const Slot> slots, std::span<const Site> sites, Pieces& pieces,
                   const Location& where);

}  // namespace gramatrix::notations::descriptors
