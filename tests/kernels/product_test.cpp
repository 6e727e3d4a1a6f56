#include <gtest/gtest.h>

#include <random>

#include "gramatrix/error.hpp"
#include "kernels/isa.hpp"
#include "kernels/tile_matrix.hpp"

namespace gramatrix::testing {
namespace {

using kernels::kTileSide;
using kernels::TileMatrix;
using kernels::TileRange;

constexpr TileRange kRows{0, 3}, kMiddles{3, 5}, kColumns{5, 7};

/// With `stripes`, a cell can be set only if its row and column agree modulo that number. Then no
/// row of a product ever fills up.
void fill_at_random(TileMatrix& matrix, TileRange rows, TileRange columns, double density,
                    unsigned stripes, std::mt19937& random) {
  matrix.reset(kColumns.end, kColumns.end);
  std::geometric_distribution<std::uint32_t> gap(density);
  for (std::uint32_t i = rows.first; i < rows.end; ++i) {
    for (std::uint32_t j = columns.first; j < columns.end; ++j) {
      if (random() % 8 == 0) continue;
      kernels::Tile& tile = matrix.open(i, j);
      for (std::uint32_t at = gap(random); at < kTileSide * kTileSide; at += 1 + gap(random)) {
        const std::uint32_t r = at / kTileSide, c = at % kTileSide;
        if (r % stripes == c % stripes) tile.rows[r].set(c);
      }
      matrix.seal(i, j);
    }
  }
}

kernels::BitRow product_row(const TileMatrix& a, const TileMatrix& b, std::uint32_t i,
                            std::uint32_t j, std::uint32_t r) {
  kernels::BitRow sum{};
  for (std::uint32_t k = kMiddles.first; k < kMiddles.end; ++k) {
    const kernels::Tile *left = a.find(i, k), *right = b.find(k, j);
    for (std::uint32_t c = 0; left != nullptr && right != nullptr && c < kTileSide; ++c) {
      if (!left->rows[r].test(c)) continue;
      for (std::size_t w = 0; w < kernels::kRowWords; ++w) sum.words[w] |= right->rows[c].words[w];
    }
  }
  return sum;
}

void expect_exact_product(double left_density, double right_density, unsigned stripes) {
  std::mt19937 random(stripes);
  const Context context;
  kernels::TilePool pool(context);
  TileMatrix a(pool), b(pool), sum(pool);
  fill_at_random(a, kRows, kMiddles, left_density, stripes, random);
  fill_at_random(b, kMiddles, kColumns, right_density, stripes, random);
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    sum.reset(kColumns.end, kColumns.end);
    kernels::multiply_add(sum, a, b, kRows, kMiddles, kColumns);
    for (std::uint32_t i = kRows.first; i < kRows.end; ++i) {
      for (std::uint32_t j = kColumns.first; j < kColumns.end; ++j) {
        for (std::uint32_t r = i; r < kTileSide; r += 17) {
          ASSERT_TRUE(sum.open(i, j).rows[r] == product_row(a, b, i, j, r))
              << kernels::name_of(isa) << ' ' << left_density << ' ' << right_density;
        }
      }
    }
  }
}

TEST(Product, IsExactAtEveryDensity) {
  for (const double left : {0.0001, 0.01, 0.08, 0.5, 0.9999999}) {
    for (const double right : {0.0001, 0.004, 0.5}) {
      expect_exact_product(left, right, 1);
      expect_exact_product(left, right, 2);
    }
  }
}

// After several products that leave every row open, the kernel stops looking for full ones.
TEST(Product, IsExactOverManyMiddleTiles) {
  std::mt19937 random(1);
  constexpr std::uint32_t kLast = 13;
  const Context context;
  kernels::TilePool pool(context);
  TileMatrix a(pool), b(pool), sum(pool);
  for (TileMatrix* matrix : {&a, &b}) matrix->reset(kLast + 1, kLast + 1);
  kernels::Tile expected{};
  for (std::uint32_t k = 1; k < kLast; ++k) {
    kernels::Tile &left = a.open(0, k), &right = b.open(k, kLast);
    for (int one = 0; one < 100; ++one) right.rows[random() % kTileSide].set(random() % kTileSide);
    for (std::uint32_t r = 0; r < kTileSide; ++r) {
      for (int one = 0; one < 60; ++one) {
        const std::uint32_t c = random() % kTileSide;
        left.rows[r].set(c);
        for (std::size_t w = 0; w < kernels::kRowWords; ++w) {
          expected.rows[r].words[w] |= right.rows[c].words[w];
        }
      }
    }
    a.seal(0, k);
    b.seal(k, kLast);
  }
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    sum.reset(kLast + 1, kLast + 1);
    kernels::multiply_add(sum, a, b, {0, 1}, {1, kLast}, {kLast, kLast + 1});
    EXPECT_TRUE(sum.open(0, kLast).rows == expected.rows) << kernels::name_of(isa);
  }
}

TEST(TileMatrix, TakesNoMemoryForEmptyOrFullTiles) {
  const Context context({.max_memory = 1 << 19});
  kernels::TilePool pool(context);
  TileMatrix matrix(pool);
  matrix.reset(1000, 2);
  for (std::uint32_t k = 0; k < 1000; ++k) {
    matrix.open(k, k).rows.fill(kernels::columns_before(k % 2 * kTileSide));
    matrix.seal(k, k);
  }
  EXPECT_EQ(matrix.find(0, 0), nullptr);
  EXPECT_EQ(matrix.find(1, 1)->ones, kTileSide * kTileSide);
  const auto open_many = [&] {
    for (std::uint32_t k = 0; k < 100; ++k) matrix.open(k, k + 1);
  };
  EXPECT_THROW(open_many(), LimitError);
}

}  // namespace
}  // namespace gramatrix::testing
