#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

/// The filters of a profile. In both, each lane is at another place in the text, so no lane depends
/// on another and all share the profile's numbers.
namespace gramatrix::kernels {

/// A text cut into this many stripes has a byte of each in a row.
inline constexpr std::size_t kDiagonalStripes = 64;
/// Rows are searched in groups of this many.
inline constexpr std::size_t kDiagonalGroup = 4;
/// In place of two bases: it scores nothing.
inline constexpr std::uint8_t kNoBases = 0x80;

/// The scores of two columns, by 4 * first base + second base.
using PairScores = std::array<std::int8_t, 16>;

/// Adds `kDiagonalStripes * row + stripe` to `found` for each diagonal on which some run of steps
/// scores 128 or more. The diagonal of a row takes step s at the bases in the row `2 * s` later.
/// There is an even number of steps; `rows` is aligned to a row, and has all that they read.
void find_diagonals(std::span<const PairScores> steps, const std::uint8_t* rows,
                    std::size_t row_count, std::vector<std::uint32_t>& found);

/// The texts that `sum_in_bands` takes at once.
inline constexpr std::size_t kBandLanes = 16;

/// A column of a profile, scaled so that entering an insertion or a deletion has the weight 1.
struct BandColumn {
  std::array<float, 8> odds{};
  float match_match = 0;
  float insert_match = 0;
  float insert_insert = 0;
  float delete_match = 0;
  float delete_delete = 0;
};

/// The Forward algorithm within `width` diagonals: for each lane, the summed odds of all local
/// alignments in which column c meets the letters c to c + width - 1. A sum that overflows is
/// infinite or NaN. `letters` has a row of lanes for each letter. `scratch` has room for
/// 2 * (width + 1) rows.
void sum_in_bands(std::span<const BandColumn> columns, const std::int32_t* letters,
                  std::size_t width, float* scratch, float* sums);

}  // namespace gramatrix::kernels
