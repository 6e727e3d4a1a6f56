#include "kernels/profile_filters.hpp"

#include <algorithm>
#include <bit>

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/lookup-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

void find_diagonals(std::span<const PairScores> steps, const std::uint8_t* rows,
                    std::size_t row_count, std::vector<std::uint32_t>& found) {
  // Without shuffles the lookups are done one by one, and the compiler vectorises the rest.
  std::vector<std::array<std::int8_t, kNoBases + 1>> tables(steps.size());
  for (std::size_t s = 0; s < steps.size(); ++s) std::ranges::copy(steps[s], tables[s].begin());
  for (std::size_t row = 0; row < row_count; ++row) {
    std::array<std::int16_t, kDiagonalStripes> score{}, best{}, gain{};
    for (std::size_t s = 0; s < steps.size(); ++s) {
      const std::uint8_t* bases = rows + (row + 2 * s) * kDiagonalStripes;
      for (std::size_t lane = 0; lane < kDiagonalStripes; ++lane) {
        gain[lane] = tables[s][bases[lane]];  // NOLINT(bugprone-signed-char-misuse)
      }
      for (std::size_t lane = 0; lane < kDiagonalStripes; ++lane) {
        score[lane] = std::max<std::int16_t>(score[lane] + gain[lane], 0);
        best[lane] = std::max(best[lane], score[lane]);
      }
    }
    for (std::size_t lane = 0; lane < kDiagonalStripes; ++lane) {
      if (best[lane] >= 128) found.push_back(row * kDiagonalStripes + lane);
    }
  }
}

#else

// A lane holds 127 less its score. Saturation then keeps the score from falling below 0, and the
// sign bit tells that it has reached 128, so that OR takes the place of a running maximum.
void find_diagonals(std::span<const PairScores> steps, const std::uint8_t* rows,
                    std::size_t row_count, std::vector<std::uint32_t>& found) {
  const hn::CappedTag<std::int8_t, kDiagonalStripes> d;
  using Bytes = hn::Vec<decltype(d)>;
  const auto* cells = reinterpret_cast<const std::int8_t*>(rows);
  for (std::size_t row = 0; row < row_count; row += kDiagonalGroup) {
    for (std::size_t stripe = 0; stripe < kDiagonalStripes; stripe += Lanes(d)) {
      Bytes lack[kDiagonalGroup], reached[kDiagonalGroup];
      HWY_UNROLL(4)
      for (std::size_t g = 0; g < kDiagonalGroup; ++g) lack[g] = reached[g] = Set(d, 127);
      const std::int8_t* at = cells + row * kDiagonalStripes + stripe;
      for (std::size_t s = 0; s < steps.size(); s += 2, at += 4 * kDiagonalStripes) {
        const Bytes first = LoadDup128(d, steps[s].data());
        const Bytes second = LoadDup128(d, steps[s + 1].data());
        HWY_UNROLL(4)
        for (std::size_t g = 0; g < kDiagonalGroup; ++g) {
          const Bytes midway =
              SaturatedSub(lack[g], TableLookupBytesOr0(first, Load(d, at + g * kDiagonalStripes)));
          lack[g] = SaturatedSub(
              midway, TableLookupBytesOr0(second, Load(d, at + (g + 2) * kDiagonalStripes)));
          reached[g] = Or3(reached[g], midway, lack[g]);
        }
      }
      std::array<std::uint64_t, kDiagonalGroup> lanes{};
      HWY_UNROLL(4)
      for (std::size_t g = 0; g < kDiagonalGroup; ++g) {
        StoreMaskBits(d, Lt(reached[g], Zero(d)), reinterpret_cast<std::uint8_t*>(&lanes[g]));
      }
      if ((lanes[0] | lanes[1] | lanes[2] | lanes[3]) == 0) continue;
      for (std::size_t g = 0; g < kDiagonalGroup; ++g) {
        for (std::uint64_t bits = lanes[g]; bits != 0; bits &= bits - 1) {
          found.push_back((row + g) * kDiagonalStripes + stripe + std::countr_zero(bits));
        }
      }
    }
  }
}

#endif

// For each diagonal, `scratch` holds what the last column passes to a match and to a deletion.
void sum_in_bands(std::span<const BandColumn> columns, const std::int32_t* letters,
                  std::size_t width, float* scratch, float* sums) {
  const FloatTag d;
  const Floats one = Set(d, 1);
  for (std::size_t lane = 0; lane < kBandLanes; lane += kFloats) {
    for (std::size_t b = 0; b <= width; ++b) {
      StoreU(one, d, scratch + 2 * b * kFloats);
      StoreU(Zero(d), d, scratch + (2 * b + 1) * kFloats);
    }
    Floats sum = Zero(d);
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const BandColumn column = columns[c];
      const std::int32_t* letter = letters + c * kBandLanes + lane;
      Floats insertion = Zero(d);
      float* cell = scratch;
      for (std::size_t b = 0; b < width; ++b, letter += kBandLanes, cell += 2 * kFloats) {
        const Floats match =
            Mul(look_up<8>(column.odds.data(), LoadU(IndexTag(), letter)), LoadU(d, cell));
        const Floats deletion = LoadU(d, cell + 3 * kFloats);
        Floats onward = MulAdd(match, Set(d, column.match_match), one);
        onward = MulAdd(deletion, Set(d, column.delete_match), onward);
        StoreU(MulAdd(insertion, Set(d, column.insert_match), onward), d, cell);
        StoreU(MulAdd(deletion, Set(d, column.delete_delete), match), d, cell + kFloats);
        insertion = MulAdd(insertion, Set(d, column.insert_insert), match);
        sum = Add(sum, match);
      }
    }
    StoreU(sum, d, sums + lane);
  }
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

void find_diagonals(std::span<const PairScores> steps, const std::uint8_t* rows,
                    std::size_t row_count, std::vector<std::uint32_t>& found) {
  GRAMATRIX_DISPATCH(find_diagonals)(steps, rows, row_count, found);
}

void sum_in_bands(std::span<const BandColumn> columns, const std::int32_t* letters,
                  std::size_t width, float* scratch, float* sums) {
  GRAMATRIX_DISPATCH(sum_in_bands)(columns, letters, width, scratch, sums);
}

}  // namespace gramatrix::kernels
#endif
