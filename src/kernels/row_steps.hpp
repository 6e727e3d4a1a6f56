#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/tile_matrix.hpp"

/// Finishes one tile of a parse table, a whole row at a time from the last row up. Cell (i, j) is
/// the span from position i to position j, so a row needs only the rows below it and its own
/// earlier columns.
namespace gramatrix::kernels {

/// An operand of at most this many letters is joined by shifts and masks instead of products.
inline constexpr std::uint32_t kShortSpan = 32;

/// A tile being finished, with the margins that reach into its finished neighbours.
struct alignas(64) WorkTile {
  /// The tile, and then the first rows of the tile below.
  std::array<BitRow, kTileSide + kShortSpan> rows;
  /// For each row and one more, the 32 columns before the tile.
  std::array<std::uint32_t, kTileSide + 1> before;
};

struct RowStep {
  enum class Op : std::uint8_t {
    Or,          ///< `a | b`
    And,         ///< `a & b`
    Except,      ///< The spans within the lengths and `*masks` that are not in `a`.
    Wrap,        ///< `a` between two letters. The first picks the mask of the ends allowed.
    Prefix,      ///< A short operand, given by `starts`, then `b`.
    Suffix,      ///< `a`, then a short operand given by `ends`.
    Product,     ///< `a` then `b`, split at a position in the tile's own rows or columns.
    NoteStarts,  ///< Records the short operand `a` in `starts`.
    NoteEnds,    ///< Records `starts` in `ends`.
    Repeat,      ///< Runs the last `count` steps again if one of them read a stale `a`.
  };
  Op op = Op::Or;
  std::uint32_t count = 0;
  std::uint32_t min_length = 0;
  std::uint32_t max_length = 0;
  BitRow* out = nullptr;
  const WorkTile* a = nullptr;
  const WorkTile* b = nullptr;

  const BitRow* masks = nullptr;
  const std::uint32_t* mask_of_letter = nullptr;
  std::uint32_t* starts =
      nullptr;             ///< By row: bit k is the span of k + 1 letters that starts here.
  BitRow* ends = nullptr;  ///< Entry k: the columns where a span of k + 1 letters ends.

  const Tile* outside = nullptr;     ///< Product: the splits at all other positions.
  const Tile* a_diagonal = nullptr;  ///< Product: the tile of `a` on the diagonal in these rows.
  const Tile* b_diagonal = nullptr;  ///< Product: the tile of `b` on the diagonal in these columns.

  // Kept by the kernel between rows and repeats.
  std::uint32_t last_row = kTileSide;
  BitRow seen{};     ///< The row of `a` that `out` was made from.
  BitRow settled{};  ///< What does not depend on `seen`.
  BitRow reach{};    ///< The union of the rows of `b` below.
};

/// Rows `first_row` up to `end_row` of a tile whose cell (0, 0) spans `distance` letters.
struct TileRows {
  std::uint32_t distance;
  std::uint32_t first_row;
  std::uint32_t end_row;
  const std::uint16_t* letters;  ///< The letter that starts at each row.
};

/// Runs all of `steps` on each row.
void run_steps(std::span<RowStep> steps, const TileRows& tile);

bool any_bit(std::span<const BitRow> rows);

}  // namespace gramatrix::kernels
