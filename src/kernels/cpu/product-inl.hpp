// The Boolean product of tiled matrices. For each pair of tiles it takes the cheapest of:
//  - nothing, if an operand is empty or the sum already has all that they could add;
//  - row-OR, for the rows of the sum that can still grow;
//  - a list of the ones of a sparse left tile, which needs no branches and serves many products;
//  - the method of Four Russians, whose tables serve a whole column of left tiles.
#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "kernels/tile_matrix.hpp"

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/four_russians-inl.hpp"
#include "kernels/cpu/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {
namespace {

// Rough costs in processor cycles.
constexpr std::uint32_t kRowOrCyclesPerRow = 40;
constexpr std::uint32_t kListCyclesPerOne = 1;
constexpr std::uint32_t kLookupCycles = 9500;
constexpr std::uint32_t kTableCycles = 5000;

constexpr std::uint32_t kLongestList = 8000;

void summarise_tile(Tile& tile) {
  Line columns = empty_line();
  std::uint32_t ones = 0;
  for (std::uint32_t w = 0; w < kRowWords; ++w) {
    std::uint64_t used = 0;
    for (std::uint32_t r = 0; r < 64; ++r) {
      const BitRow& row = tile.rows[w * 64 + r];
      std::uint32_t in_row = 0;
      for (const std::uint64_t word : row.words) in_row += std::popcount(word);
      columns = columns | load(row);
      used |= std::uint64_t{in_row != 0} << r;
      ones += in_row;
    }
    tile.used_rows.words[w] = used;
  }
  store(columns, tile.used_columns);
  tile.ones = ones;
}

HWY_INLINE std::uint32_t count_ones(const BitRow& row) {
  std::uint32_t ones = 0;
  for (const std::uint64_t word : row.words) ones += std::popcount(word);
  return ones;
}

/// Those of `rows` in which `sum` lacks one of `columns`.
BitRow open_rows(const Tile& sum, const BitRow& rows, Line columns) {
  BitRow open;
  for (std::uint32_t w = 0; w < kRowWords; ++w) {
    std::uint64_t lacking = 0;
    for (std::uint32_t r = 64; r-- > 0;) {
      lacking = lacking * 2 + (includes(load(sum.rows[w * 64 + r]), columns) ? 0 : 1);
    }
    open.words[w] = lacking & rows.words[w];
  }
  return open;
}

void multiply_rows(Tile& sum, const Tile& left, const Tile& right, const BitRow& rows) {
  const Line reach = load(right.used_columns);
  for (std::uint32_t w = 0; w < kRowWords; ++w) {
    for (std::uint64_t bits = rows.words[w]; bits != 0; bits &= bits - 1) {
      const std::uint32_t r = w * 64 + std::countr_zero(bits);
      store(add_rows(load(sum.rows[r]), left.rows[r], right.rows.data(), reach), sum.rows[r]);
    }
  }
}

/// The ones of a sparse tile, four to a group. Repeats fill up a row's last group, which OR
/// ignores.
class OnesList {
 public:
  void forget() { tile_ = nullptr; }

  void multiply(Tile& sum, const Tile& left, const Tile& right) {
    if (tile_ != &left) list(left);
    const BitRow* rows = right.rows.data();
    for (const Group& group : std::span(groups_.data(), size_)) {
      BitRow& row = sum.rows[group.row];
      const auto& [c0, c1, c2, c3] = group.columns;
      store(load(rows[c0]) | load(rows[c1]) | load(rows[c2]) | load(rows[c3]) | load(row), row);
    }
  }

 private:
  struct Group {
    std::array<std::uint8_t, 4> columns;
    std::uint8_t row;
  };

  void list(const Tile& tile) {
    std::array<std::uint8_t, kTileSide + 4> columns{};
    std::size_t size = 0;
    for (std::uint32_t r = 0; r < kTileSide; ++r) {
      if (!tile.used_rows.test(r)) continue;
      std::size_t ones = 0;
      for (std::uint32_t w = 0; w < kRowWords; ++w) {
        ones += list_word(tile.rows[r].words[w], w * 64, &columns[ones]);
      }
      std::fill_n(&columns[ones], 3, columns[0]);
      for (std::size_t k = 0; k < ones; k += 4) {
        groups_[size++] = {{columns[k], columns[k + 1], columns[k + 2], columns[k + 3]},
                           static_cast<std::uint8_t>(r)};
      }
    }
    tile_ = &tile;
    size_ = size;
  }

  /// Writes in fours, past the end if need be, so that the loop's length is easy to predict.
  static HWY_INLINE int list_word(std::uint64_t bits, std::uint32_t first, std::uint8_t* out) {
    const int ones = std::popcount(bits);
    do {
      for (int k = 0; k < 4; ++k, bits &= bits - 1) *out++ = first + std::countr_zero(bits);
    } while (bits != 0);
    return ones;
  }

  const Tile* tile_ = nullptr;
  std::size_t size_ = 0;
  std::array<Group, kLongestList / 4 + kTileSide> groups_;
};

/// The forms of one left tile, each made when it is first needed.
struct LeftForms {
  OnesList ones;
  WordColumns words;
};

/// One product of tiles that is still to be made.
struct Pending {
  Tile* sum;
  const Tile* left;
  WordColumns* left_words;
  BitRow open;
  std::uint32_t cycles;
};

class BlockProduct {
 public:
  void run(TileMatrix& sum, const TileMatrix& left, const TileMatrix& right, TileRange rows,
           TileRange middles, TileRange columns) {
    for (std::uint32_t i = 0; i < rows.end - rows.first; ++i) {
      std::fill_n(progress_[i].begin(), columns.end - columns.first, Progress{});
    }
    for (std::uint32_t k = middles.first; k < middles.end; ++k) {
      for (LeftForms& forms : forms_) {
        forms.ones.forget();
        forms.words.forget();
      }
      for (std::uint32_t j = columns.first; j < columns.end; ++j) {
        const Tile* b = right.find(k, j);
        if (b == nullptr) continue;
        dense_count_ = 0;
        for (std::uint32_t i = rows.first; i < rows.end; ++i) {
          const Tile* a = left.find(i, k);
          if (a == nullptr || !sum.has_room_for(i, j)) continue;
          Progress& progress = progress_[i - rows.first][j - columns.first];
          if (!may_add(*a, *b, progress)) continue;
          multiply_or_defer(sum.open(i, j), *a, *b, progress, forms_[i - rows.first]);
        }
        multiply_dense(*b);
      }
    }
  }

 private:
  /// What is known of a tile of the sum.
  struct Progress {
    BitRow full_rows;  ///< With `full_columns`, a rectangle of ones.
    BitRow full_columns;
    std::uint32_t all_open = 0;  ///< For how many products in a row no row could be skipped.
  };

  /// A sum that shows no sign of filling up is looked at only now and then.
  static BitRow rows_to_add(const Tile& sum, const Tile& a, const Tile& b, Progress& progress) {
    const bool looks = progress.all_open < 6 || progress.all_open % 4 == 0;
    const BitRow open = looks ? open_rows(sum, a.used_rows, load(b.used_columns)) : a.used_rows;
    progress.all_open = includes(load(open), load(a.used_rows)) ? progress.all_open + 1 : 0;
    return open;
  }

  static bool may_add(const Tile& a, const Tile& b, const Progress& progress) {
    return !is_empty(load(a.used_columns) & load(b.used_rows)) &&
           !(includes(load(progress.full_rows), load(a.used_rows)) &&
             includes(load(progress.full_columns), load(b.used_columns)));
  }

  void multiply_or_defer(Tile& sum, const Tile& a, const Tile& b, Progress& progress,
                         LeftForms& forms) {
    constexpr std::uint32_t kTooFewToCheck = 200;
    if (a.ones < kTooFewToCheck) return forms.ones.multiply(sum, a, b);
    const BitRow open = rows_to_add(sum, a, b, progress);
    if (is_empty(load(open))) {
      progress = {a.used_rows, b.used_columns};
      return;
    }
    const std::uint32_t ones_a_row = a.ones / count_ones(a.used_rows);
    const std::uint32_t cycles = count_ones(open) * (kRowOrCyclesPerRow + ones_a_row);
    if (a.ones <= kLongestList && a.ones * kListCyclesPerOne < cycles) {
      forms.ones.multiply(sum, a, b);
    } else if (cycles <= kLookupCycles) {
      multiply_rows(sum, a, b, open);
    } else {
      dense_[dense_count_++] = {&sum, &a, &forms.words, open, cycles};
    }
  }

  void multiply_dense(const Tile& b) {
    const std::span<const Pending> products(dense_.data(), dense_count_);
    std::uint32_t saving = 0;
    for (const Pending& product : products) saving += product.cycles - kLookupCycles;
    if (saving > kTableCycles) return four_russians(products, b);
    for (const Pending& product : products) {
      multiply_rows(*product.sum, *product.left, b, product.open);
    }
  }

  void four_russians(std::span<const Pending> products, const Tile& b) {
    for (std::uint32_t w = 0; w < kRowWords; ++w) {
      if (b.used_rows.words[w] == 0) continue;
      tables_.fill(&b.rows[w * 64]);
      for (const Pending& product : products) {
        if (product.left->used_columns.words[w] == 0) continue;
        tables_.add_to(*product.sum, product.left_words->of(*product.left, w));
      }
    }
  }

  UnionTables tables_;
  std::array<std::array<Progress, kProductSide>, kProductSide> progress_;
  std::array<Pending, kProductSide> dense_;
  std::size_t dense_count_ = 0;
  std::array<LeftForms, kProductSide> forms_;
};

void multiply_block(TileMatrix& sum, const TileMatrix& left, const TileMatrix& right,
                    TileRange rows, TileRange middles, TileRange columns) {
  thread_local const std::unique_ptr<BlockProduct> scratch(new BlockProduct);
  scratch->run(sum, left, right, rows, middles, columns);
}

}  // namespace
}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

void summarise(Tile& tile) { GRAMATRIX_DISPATCH(summarise_tile)(tile); }

void multiply_add(TileMatrix& sum, const TileMatrix& left, const TileMatrix& right, TileRange rows,
                  TileRange middles, TileRange columns) {
  GRAMATRIX_DISPATCH(multiply_block)(sum, left, right, rows, middles, columns);
}

}  // namespace gramatrix::kernels
#endif
