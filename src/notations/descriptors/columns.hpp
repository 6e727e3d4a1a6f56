#pragma once

#include <optional>
#include <span>

#include "notations/descriptors/motif.hpp"

namespace gramatrix::notations::descriptors {

/// One position of a single strand, or two opposite positions of a helix.
struct Column {
  Bases five = kAnyLetter;
  Bases three = kAnyLetter;
  bool optional = false;
};

/// An RNABOB element: its columns from the 5' end, and how far a match may stray from them.
struct Columns {
  std::vector<Column> columns;
  std::optional<PairSet> pairs;  ///< Unset for a single strand.
  std::uint32_t mismatches = 0;  ///< On the 5' strand.
  std::uint32_t mispairs = 0;
  std::uint32_t insertions = 0;  ///< Between two matched columns, at most one in each place.
  Bases insertable = kAnyLetter;
};

Piece single_strand(const Columns& element, Pieces& pieces);

HelixForms helix_forms(const Columns& element, ExprId inner, Pieces& pieces);

Piece any_helix_form(const Columns& element, const Piece& inner, Pieces& pieces);

/// `motif`, whose elements have these `definitions`, for placing. Nothing if an element has
/// insertions, or a helix has optional columns in more than one place.
std::optional<Descriptor> placeable(const Motif& motif, std::span<const Columns> definitions);

}  // namespace gramatrix::notations::descriptors
