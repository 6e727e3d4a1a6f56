#include "kernels/odds.hpp"

#include <algorithm>
#include <bit>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/lookup-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

template <std::size_t kTerms>
float compute_terms(const WeightedSum& job) {
  const FloatTag d;
  const std::size_t width = job.width;
  const Floats constant = Set(d, job.constant);
  Floats weights[kTerms + 1];
  const float* cells[kTerms + 1];
  for (std::size_t t = 0; t < kTerms; ++t) {
    weights[t] = Set(d, job.terms[t].weight);
    cells[t] = job.terms[t].cells + static_cast<std::ptrdiff_t>(job.rows) * job.terms[t].stride;
  }
  Floats largest = Zero(d);
  for (std::size_t row = job.rows; row-- > 0;) {
    const std::size_t kind = job.row_kinds ? job.row_kinds[row] : 0;
    const Floats row_factor = Set(d, job.row_kinds ? job.kind_factors[kind] : 1.0F);
    const float* factors = job.column_factors + kind * job.kind_stride;
    float* out = job.out + static_cast<std::ptrdiff_t>(row) * job.stride;
    HWY_UNROLL(8)
    for (std::size_t t = 0; t < kTerms; ++t) cells[t] -= job.terms[t].stride;
    const auto zeros = static_cast<std::size_t>(
        std::clamp<std::ptrdiff_t>(job.zeros + static_cast<std::ptrdiff_t>(row), 0, width));
    std::size_t c = 0;
    for (; c + kFloats <= zeros; c += kFloats) StoreU(Zero(d), d, out + c);
    for (; c < width; c += kFloats) {
      // The first term may be the row just written, so it comes last.
      Floats sum = constant;
      HWY_UNROLL(8)
      for (std::size_t t = 1; t <= kTerms; ++t)
        sum = MulAdd(weights[kTerms - t], LoadU(d, cells[kTerms - t] + c), sum);
      const Floats factor = Mul(LoadU(d, factors + c), row_factor);
      sum = IfThenElseZero(Gt(factor, Zero(d)), Mul(sum, factor));
      largest = Max(largest, sum);
      StoreU(sum, d, out + c);
    }
  }
  return GetLane(MaxOfLanes(d, largest));
}

float compute(const WeightedSum& sum) {
  static constexpr std::array kByTerms = {compute_terms<0>, compute_terms<1>, compute_terms<2>,
                                          compute_terms<3>, compute_terms<4>, compute_terms<5>,
                                          compute_terms<6>, compute_terms<7>};
  static_assert(kByTerms.size() == WeightedSum::kMostTerms + 1);
  return kByTerms[sum.term_count](sum);
}

void look_up_odds(const float* table, const std::int32_t* letters, std::size_t width, float* out) {
  for (std::size_t c = 0; c < width; c += kFloats) {
    StoreU(look_up<8>(table, LoadU(IndexTag(), letters + c)), FloatTag(), out + c);
  }
}

/// The recurrence y[c] = x[c] + factor[c] * y[c - 1] within a vector, or its mirror image, by
/// doubling: after round r each lane has gathered 2^r lanes.
template <bool kLeftward>
class Carrier {
 public:
  HWY_INLINE explicit Carrier(Floats factors) {
    const IndexTag di;
    const Indices lane = Iota(di, 0);
    for (std::size_t r = 0; r < kRounds; ++r) {
      const Indices source = Add(lane, Set(di, kLeftward ? 1 << r : -(1 << r)));
      sources_[r] = And(source, Set(di, kFloats - 1));
      const auto inside = RebindMask(FloatTag(), Eq(source, sources_[r]));
      factors_[r] = IfThenElseZero(inside, factors);
      factors = IfThenElse(inside, Mul(factors, moved(factors, sources_[r])), factors);
    }
    through_ = factors;
  }

  /// `before` has the y that precedes the vector in every lane.
  HWY_INLINE Floats operator()(Floats x, Floats before) const {
    HWY_UNROLL(4)
    for (std::size_t r = 0; r < kRounds; ++r) x = MulAdd(factors_[r], moved(x, sources_[r]), x);
    return MulAdd(through_, before, x);
  }

  /// The y that precedes the next vector, in every lane.
  static HWY_INLINE Floats last_of(Floats y) {
    return moved(y, Set(IndexTag(), kLeftward ? 0 : kFloats - 1));
  }

 private:
  static HWY_INLINE Floats moved(Floats x, Indices sources) {
    return TableLookupLanes(x, IndicesFromVec(FloatTag(), sources));
  }

  static constexpr std::size_t kRounds = std::countr_zero(kFloats);
  Indices sources_[kRounds + 1];
  Floats factors_[kRounds + 1];
  Floats through_;
};

template <bool kLeftward>
void carry(float* row, std::size_t width, float factor) {
  const FloatTag d;
  const Carrier<kLeftward> carrier(Set(d, factor));
  Floats before = Zero(d);
  for (std::size_t done = 0; done < width; done += kFloats) {
    float* at = row + (kLeftward ? width - kFloats - done : done);
    const Floats y = carrier(LoadU(d, at), before);
    StoreU(y, d, at);
    before = Carrier<kLeftward>::last_of(y);
  }
}

void carry_right_in_rows(float* cells, std::size_t rows, std::size_t width, const float* factors,
                         float weight) {
  const FloatTag d;
  for (std::size_t c = 0; c < width; c += kFloats) {
    const Carrier<false> carrier(Mul(LoadU(d, factors + c), Set(d, weight)));
    float* at = cells + c;
    for (std::size_t row = 0; row < rows; ++row, at += width) {
      StoreU(carrier(LoadU(d, at), Set(d, c == 0 ? 0 : at[-1])), d, at);
    }
  }
}

/// Fills `kRows` rows of the product, which share each load of `b`.
template <std::size_t kRows>
HWY_INLINE Floats multiply_rows(const float* a, std::size_t a_stride, const float* b,
                                std::size_t inner, std::size_t width, float weight, float* out) {
  const FloatTag d;
  Floats largest = Zero(d);
  for (std::size_t c = 0; c < width; c += kFloats) {
    Floats sums[kRows];
    HWY_UNROLL(8)
    for (Floats& sum : sums) sum = Zero(d);
    for (std::size_t k = 0; k < inner; ++k) {
      const Floats right = Mul(LoadU(d, b + k * width + c), Set(d, weight));
      HWY_UNROLL(8)
      for (std::size_t r = 0; r < kRows; ++r) {
        sums[r] = MulAdd(Set(d, a[r * a_stride + k]), right, sums[r]);
      }
    }
    HWY_UNROLL(8)
    for (std::size_t r = 0; r < kRows; ++r) {
      StoreU(sums[r], d, out + r * width + c);
      largest = Max(largest, sums[r]);
    }
  }
  return largest;
}

float multiply_odds(const float* a, std::size_t a_stride, const float* b, std::size_t rows,
                    std::size_t inner, std::size_t width, float weight, float* out) {
  Floats largest = Zero(FloatTag());
  std::size_t row = 0;
  for (; row + 8 <= rows; row += 8) {
    largest = Max(largest, multiply_rows<8>(a + row * a_stride, a_stride, b, inner, width, weight,
                                            out + row * width));
  }
  for (; row < rows; ++row) {
    largest = Max(largest, multiply_rows<1>(a + row * a_stride, a_stride, b, inner, width, weight,
                                            out + row * width));
  }
  return GetLane(MaxOfLanes(FloatTag(), largest));
}

Extent extent_above(const float* row, std::size_t width, float floor) {
  const FloatTag d;
  const Floats bar = Set(d, floor);
  std::size_t from = 0;
  while (from < width && AllFalse(d, Gt(LoadU(d, row + from), bar))) from += kFloats;
  if (from == width) return {};
  std::size_t to = width;
  while (AllFalse(d, Gt(LoadU(d, row + to - kFloats), bar))) to -= kFloats;
  std::uint64_t last = 0;
  StoreMaskBits(d, Gt(LoadU(d, row + to - kFloats), bar), reinterpret_cast<std::uint8_t*>(&last));
  return {static_cast<std::uint32_t>(from + FindFirstTrue(d, Gt(LoadU(d, row + from), bar))),
          static_cast<std::uint32_t>(to - kFloats + std::bit_width(last))};
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

#if defined(__x86_64__)
FlushTinyOdds::FlushTinyOdds() : saved_(_mm_getcsr()) {
  constexpr unsigned kFlushResults = 0x8000, kFlushOperands = 0x40;
  _mm_setcsr(saved_ | kFlushResults | kFlushOperands);
}
FlushTinyOdds::~FlushTinyOdds() { _mm_setcsr(saved_); }
#else
FlushTinyOdds::FlushTinyOdds() = default;
FlushTinyOdds::~FlushTinyOdds() = default;
#endif

float compute(const WeightedSum& sum) { return GRAMATRIX_DISPATCH(compute)(sum); }

void look_up_odds(const float* table, const std::int32_t* letters, std::size_t width, float* out) {
  GRAMATRIX_DISPATCH(look_up_odds)(table, letters, width, out);
}

void carry_right(float* row, std::size_t width, float factor) {
  GRAMATRIX_DISPATCH(carry<false>)(row, width, factor);
}

void carry_left(float* row, std::size_t width, float factor) {
  GRAMATRIX_DISPATCH(carry<true>)(row, width, factor);
}

void carry_right_in_rows(float* cells, std::size_t rows, std::size_t width, const float* factors,
                         float weight) {
  GRAMATRIX_DISPATCH(carry_right_in_rows)(cells, rows, width, factors, weight);
}

float multiply_odds(const float* a, std::size_t a_stride, const float* b, std::size_t rows,
                    std::size_t inner, std::size_t width, float weight, float* out) {
  return GRAMATRIX_DISPATCH(multiply_odds)(a, a_stride, b, rows, inner, width, weight, out);
}

Extent extent_above(const float* row, std::size_t width, float floor) {
  return GRAMATRIX_DISPATCH(extent_above)(row, width, floor);
}

}  // namespace gramatrix::kernels
#endif
