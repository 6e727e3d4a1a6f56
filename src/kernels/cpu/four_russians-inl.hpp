// The method of Four Russians on tiles. Highway includes this once for each instruction set.
#if defined(GRAMATRIX_KERNELS_FOUR_RUSSIANS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAMATRIX_KERNELS_FOUR_RUSSIANS_INL
#undef GRAMATRIX_KERNELS_FOUR_RUSSIANS_INL
#else
#define GRAMATRIX_KERNELS_FOUR_RUSSIANS_INL
#endif

#include <array>
#include <bit>
#include <utility>

#include "kernels/cpu/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

/// One word of each row of a tile.
using WordColumn = std::array<std::uint64_t, kTileSide>;

/// A left tile by columns of words, so that a pass over one brings no other into the cache.
class WordColumns {
 public:
  void forget() { tile_ = nullptr; }

  const WordColumn& of(const Tile& tile, std::uint32_t word) {
    for (std::uint32_t r = 0; tile_ != &tile && r < kTileSide; ++r) {
      for (std::uint32_t w = 0; w < kRowWords; ++w) columns_[w][r] = tile.rows[r].words[w];
    }
    tile_ = &tile;
    return columns_[word];
  }

 private:
  const Tile* tile_ = nullptr;
  std::array<WordColumn, kRowWords> columns_;
};

/// The unions of 64 rows of a right tile, in ten tables of 6 or 7 rows each. Together they fit a
/// first-level cache of 32 KiB, which eight tables of 8 rows would not.
class UnionTables {
 public:
  void fill(const BitRow* rows) {
    for (std::size_t t = 0; t < kTables; ++t) {
      fill_table(rows + first_bit(t), 1U << bits(t), &unions_[first_entry(t)]);
    }
  }

  /// Adds to each row of `sum` the rows that its word in `left` chooses.
  HWY_NOINLINE void add_to(Tile& sum, const WordColumn& left) const {
    for (std::uint32_t r = 0; r < kTileSide; ++r) {
      const Line chosen = look_up(left[r], std::make_index_sequence<kTables>());
      store(chosen | load(sum.rows[r]), sum.rows[r]);
    }
  }

 private:
  static constexpr std::size_t kTables = 10;
  static constexpr std::size_t kNarrowTables = 6;

  static constexpr std::size_t wide_before(std::size_t t) {
    return t > kNarrowTables ? t - kNarrowTables : 0;
  }
  static constexpr std::size_t bits(std::size_t t) { return t < kNarrowTables ? 6 : 7; }
  static constexpr std::size_t first_bit(std::size_t t) { return 6 * t + wide_before(t); }
  static constexpr std::size_t first_entry(std::size_t t) { return 64 * (t + wide_before(t)); }

  /// `table[x]` becomes the union of the `rows` that the bits of x choose.
  static HWY_INLINE void fill_table(const BitRow* rows, unsigned size, BitRow* table) {
    Line low[8];
    low[0] = empty_line();
    for (unsigned x = 1; x < 8; ++x) low[x] = low[x & (x - 1)] | load(rows[std::countr_zero(x)]);
    for (unsigned x = 0; x < 8; ++x) store(low[x], table[x]);
    for (unsigned x = 8; x < size; x += 8) {
      const Line high = load(table[x & (x - 1)]) | load(rows[std::countr_zero(x)]);
      for (unsigned y = 0; y < 8; ++y) store(high | low[y], table[x + y]);
    }
  }

  /// One rotation and one mask give the offset in bytes, which saves a shift in the hottest loop.
  template <std::size_t kTable>
  HWY_INLINE Line entry(std::uint64_t word) const {
    constexpr int kRotation =
        static_cast<int>(first_bit(kTable)) - std::countr_zero(sizeof(BitRow));
    const std::uint64_t offset =
        std::rotr(word, kRotation & 63) & ((sizeof(BitRow) << bits(kTable)) - sizeof(BitRow));
    const auto* table = reinterpret_cast<const std::byte*>(&unions_[first_entry(kTable)]);
    return load(*reinterpret_cast<const BitRow*>(table + offset));
  }

  template <std::size_t... kTable>
  HWY_INLINE Line look_up(std::uint64_t word, std::index_sequence<kTable...> /*tables*/) const {
    return (entry<kTable>(word) | ...);
  }

  std::array<BitRow, 64 * (2 * kTables - kNarrowTables)> unions_;
};

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
