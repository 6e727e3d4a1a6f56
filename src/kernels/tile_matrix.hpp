#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <vector>

#include "support/context.hpp"

namespace gramatrix::kernels {

inline constexpr std::uint32_t kTileSide = 256;
inline constexpr std::uint32_t kRowWords = kTileSide / 64;

/// One row of a tile. Column c is bit c % 64 of word c / 64.
struct alignas(32) BitRow {
  std::array<std::uint64_t, kRowWords> words;

  bool test(std::uint32_t column) const { return (words[column / 64] >> column % 64 & 1) != 0; }
  constexpr void set(std::uint32_t column) {
    words[column / 64] |= std::uint64_t{1} << column % 64;
  }
  bool operator==(const BitRow&) const = default;
};

/// The columns before `end`, which may lie outside the tile.
inline const BitRow& columns_before(std::int64_t end) {
  static constexpr auto kRows = [] {
    std::array<BitRow, kTileSide + 1> rows{};
    for (std::uint32_t c = 0; c < kTileSide; ++c) {
      rows[c + 1] = rows[c];
      rows[c + 1].set(c);
    }
    return rows;
  }();
  return kRows[std::clamp<std::int64_t>(end, 0, kTileSide)];
}

/// A square of a Boolean matrix. The fields after `rows` are filled by `summarise`, which a tile
/// needs before it is an operand of a product.
struct alignas(64) Tile {
  std::array<BitRow, kTileSide> rows;
  BitRow used_rows;
  BitRow used_columns;
  std::uint32_t ones;
};

void summarise(Tile& tile);

/// Hands out uninitialised tiles, counted against a job's memory. Any thread may call it.
class TilePool {
 public:
  explicit TilePool(const Context& context)
      : context_(context), memory_(context, "the parse table") {}

  Tile* take();
  void give_back(Tile* tile);

  /// Once a pool is large, has all threads map its next tiles ahead of need. Otherwise each would
  /// wait while the system clears a huge page for one. No other call may be running.
  void stock_up();

  /// The most that a pool holds while so many tiles are in use.
  static std::uint64_t memory_for(std::uint64_t tiles);

 private:
  struct Free {
    void operator()(Tile* slab) const { std::free(slab); }
  };

  void grow();

  const Context& context_;
  std::mutex mutex_;
  Reservation memory_;
  std::vector<std::unique_ptr<Tile, Free>> slabs_;
  std::vector<Tile*> unused_;
};

/// An upper triangular Boolean matrix of which only some diagonals of tiles exist. Coordinates
/// count tiles. An empty tile takes no memory, and neither does a full one once it is sealed.
/// Threads may work on different tiles at once.
class TileMatrix {
 public:
  explicit TileMatrix(TilePool& pool) : pool_(&pool) {}

  /// Makes the matrix empty, with `size` rows of tiles and room for the first `diagonals`.
  void reset(std::uint32_t size, std::uint32_t diagonals);

  bool has_room_for(std::uint32_t row, std::uint32_t column) const {
    return row <= column && column < size_ && column - row < diagonals_;
  }

  /// Null if the tile is empty.
  const Tile* find(std::uint32_t row, std::uint32_t column) const {
    return has_room_for(row, column) ? tiles_[index(row, column)] : nullptr;
  }

  /// The tile, to be written. It must have room and must not be sealed.
  Tile& open(std::uint32_t row, std::uint32_t column);

  /// Summarises an open tile, which will not change again.
  void seal(std::uint32_t row, std::uint32_t column);

  void erase(std::uint32_t row, std::uint32_t column);

 private:
  std::size_t index(std::uint32_t row, std::uint32_t column) const {
    return std::size_t{row} * diagonals_ + (column - row);
  }
  void release(Tile*& tile);

  TilePool* pool_;
  std::uint32_t size_ = 0;
  std::uint32_t diagonals_ = 0;
  std::vector<Tile*> tiles_;
};

/// A half-open range of tiles.
struct TileRange {
  std::uint32_t first;
  std::uint32_t end;
};

/// The largest output that one `multiply_add` takes, in tiles a side.
inline constexpr std::uint32_t kProductSide = 16;

/// `sum[rows, columns] |= left[rows, middles] * right[middles, columns]` over (OR, AND), wherever
/// `sum` has room. The operands are sealed tiles, and none of them is an output.
void multiply_add(TileMatrix& sum, const TileMatrix& left, const TileMatrix& right, TileRange rows,
                  TileRange middles, TileRange columns);

}  // namespace gramatrix::kernels
