#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kernels/tile_matrix.hpp"
#include "strings/engine.hpp"

/// The engines that fill a parse table by matrix products. Each node of a `SpanForm` has a Boolean
/// matrix whose cell (i, j) tells whether it holds from position i to position j of the text.
namespace gramatrix::strings::matrix {

/// How the cells of a table fall into square tiles.
struct Tiling {
  std::uint32_t size;       ///< Tiles a side.
  std::uint32_t diagonals;  ///< How many diagonals of tiles hold spans within the length limit.

  static Tiling of(std::uint64_t letters, std::uint64_t max_length, std::uint32_t side) {
    const std::uint64_t size = letters / side + 1;
    return {static_cast<std::uint32_t>(size),
            static_cast<std::uint32_t>(std::min(size, (max_length + side - 1) / side + 1))};
  }

  /// The tiles on those diagonals.
  std::uint64_t tiles() const {
    return std::uint64_t{diagonals} * size - std::uint64_t{diagonals} * (diagonals - 1) / 2;
  }
};

/// A submatrix, in tiles. It may stick out of the table.
struct Square {
  std::uint32_t row;
  std::uint32_t column;
  std::uint32_t size;

  /// The diagonal of its lowest left tile, for a square wholly above the main one.
  std::uint32_t nearest_diagonal() const { return column - (row + size - 1); }
};

/// Adds to `sum`, for every concatenation, the splits at the `sum.size` tiles from `middle` on.
struct SquareProduct {
  Square sum;
  std::uint32_t middle;
};

/// The tables of one text, over any semiring and wherever they are kept. A schedule drives them.
/// The members of a batch are independent of each other.
class TiledTables {
 public:
  virtual ~TiledTables() = default;

  /// Empties the tables for a new text, which must outlive the work on it.
  virtual Tiling start(std::span<const Letter> letters) = 0;

  virtual void multiply(std::span<const SquareProduct> batch) = 0;

  /// Completes single tiles. The tiles to their left and below are complete, and their products
  /// hold the splits at all positions between the tile's rows and its columns.
  virtual void finish(std::span<const Square> batch) = 0;
};

/// Tables of bits.
class ParseTables : public TiledTables {
 public:
  /// The starts to search at a time, if not the `usual` number.
  virtual std::uint64_t piece_starts(std::uint64_t usual) const { return usual; }

  /// The finished table of a root. Cells outside the lengths of the form may hold anything.
  virtual const kernels::TileMatrix& root(std::uint32_t index) = 0;
};

/// A grammar compiled for one back end.
class TableBackend {
 public:
  virtual ~TableBackend() = default;
  virtual std::unique_ptr<ParseTables> tables(const Context& context) const = 0;
  virtual std::uint64_t memory_for(std::uint64_t letters) const = 0;

  /// As for `Engine`.
  virtual bool prefers_joined_records() const { return false; }

  /// How many starts of a long text give it enough parallel work.
  virtual std::uint64_t batch_starts() const = 0;
};

}  // namespace gramatrix::strings::matrix
