#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

/// Tables of odds, which are floats that are not negative. Widths are multiples of `kOddsLanes`.
namespace gramatrix::kernels {

inline constexpr std::size_t kOddsLanes = 16;

constexpr std::size_t odds_width(std::size_t cells) {
  return (cells + kOddsLanes - 1) / kOddsLanes * kOddsLanes;
}

/// While one lives, its thread takes odds too small for a normal float as 0, which is much faster.
class FlushTinyOdds {
 public:
  FlushTinyOdds();
  FlushTinyOdds(const FlushTinyOdds&) = delete;
  FlushTinyOdds& operator=(const FlushTinyOdds&) = delete;
  ~FlushTinyOdds();

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

/// out[r][c] = row factor * column factor * (constant + the sum of weight * cells[r][c]).
struct WeightedSum {
  struct Term {
    const float* cells;
    std::ptrdiff_t stride;
    float weight;
  };
  static constexpr std::size_t kMostTerms = 7;

  void add(const float* cells, float weight, std::ptrdiff_t row_stride = 0) {
    if (weight > 0) terms[term_count++] = {cells, row_stride, weight};
  }

  float* out = nullptr;
  std::size_t width = 0;
  /// Where a column's factor is 0 the result is 0, whatever the terms hold there.
  const float* column_factors = nullptr;
  float constant = 0;
  std::size_t rows = 1;
  std::ptrdiff_t stride = 0;
  std::ptrdiff_t zeros = 0;  ///< The first `zeros + r` cells of row r are known to come out as 0.
  /// If there are kinds, a row of kind k has the factor `kind_factors[k]`, and its column factors
  /// begin `k * kind_stride` later.
  const std::uint8_t* row_kinds = nullptr;
  const float* kind_factors = nullptr;
  std::size_t kind_stride = 0;

  std::size_t term_count = 0;
  std::array<Term, kMostTerms> terms;
};

/// Fills the last row first, so a term may be later rows of `out`. Returns the largest result.
float compute(const WeightedSum& sum);

/// out[c] = table[letters[c]], for a table of 8.
void look_up_odds(const float* table, const std::int32_t* letters, std::size_t width, float* out);

/// row[c] += factor * row[c - 1], for each c > 0 in turn.
void carry_right(float* row, std::size_t width, float factor);
/// row[c - 1] += factor * row[c], from the right.
void carry_left(float* row, std::size_t width, float factor);
/// As `carry_right` for each row of a table, with the factor `weight * factors[c]`.
void carry_right_in_rows(float* cells, std::size_t rows, std::size_t width, const float* factors,
                         float weight);

/// out = weight * a * b, where `a` has `rows` by `inner` cells. Returns the largest result.
float multiply_odds(const float* a, std::size_t a_stride, const float* b, std::size_t rows,
                    std::size_t inner, std::size_t width, float weight, float* out);

/// The cells [from, to).
struct Extent {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
};

/// From the first cell that is above `floor` to the last. Empty if there is none.
Extent extent_above(const float* row, std::size_t width, float floor);

}  // namespace gramatrix::kernels
