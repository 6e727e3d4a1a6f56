#pragma once

#include <array>
#include <span>
#include <vector>

#include "strings/matrix/parse_tables.hpp"
#include "strings/matrix/tile_plan.hpp"

namespace gramatrix::strings::matrix {

/// What is kept of one node. A row of tiles is finished from the left and a column from below, so
/// each needs only the margin of its latest tile.
struct NodeStore {
  using Columns = std::array<std::uint32_t, kernels::kTileSide + 1>;

  kernels::TileMatrix table;
  std::vector<std::uint32_t> starts;        ///< By position.
  std::vector<kernels::BitRow> ends;        ///< By column of tiles, then length.
  std::vector<kernels::BitRow> first_rows;  ///< By column of tiles, then row.
  std::vector<Columns> last_columns;        ///< By row of tiles.
  /// Whether a margin holds any one. If not, its memory is stale.
  std::vector<std::uint8_t> has_first_rows;
  std::vector<std::uint8_t> has_last_columns;
};

/// All that the processor keeps while it fills the tables of one text.
struct CpuStore {
  CpuStore(const TilePlan& tile_plan, const Context& context);

  void reset(std::span<const Letter> text);

  /// The most memory that a text can take.
  static std::uint64_t memory_for(const TilePlan& plan, std::uint64_t letters);

  /// For each mask of the plan, the columns of a tile that follow one of its letters.
  const kernels::BitRow* masks(std::uint32_t column) const {
    return &letter_masks[std::size_t{column} * (plan.any_letter() + 1)];
  }

  const TilePlan& plan;
  std::span<const Letter> letters;
  Tiling tiling{};
  Reservation memory;
  kernels::TilePool pool;
  std::vector<NodeStore> nodes;
  std::vector<kernels::BitRow> letter_masks;
};

}  // namespace gramatrix::strings::matrix
