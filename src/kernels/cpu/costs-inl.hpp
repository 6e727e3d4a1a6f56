#include "kernels/costs.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include <hwy/highway.h>

// After highway.h, since it is compiled once for each instruction set.
#include <hwy/contrib/math/math-inl.h>

#include "kernels/cpu/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, kCostLanes>;
using Vector = hn::Vec<Doubles>;
constexpr std::size_t kLanes = hn::MaxLanes(Doubles());
constexpr double kNoCost = std::numeric_limits<double>::infinity();

HWY_INLINE Vector all(double value) { return hn::Set(Doubles(), value); }
HWY_INLINE Vector load_costs(const double* lanes) { return hn::LoadU(Doubles(), lanes); }
HWY_INLINE void store_costs(Vector vector, double* lanes) { hn::StoreU(vector, Doubles(), lanes); }
HWY_INLINE bool any_finite(Vector costs) {
  return !hn::AllFalse(Doubles(), hn::Lt(costs, all(kNoCost)));
}

HWY_INLINE Vector term_at(const RowTerm& term, std::size_t lane) {
  return hn::Add(hn::Add(load_costs(term.first + lane), load_costs(term.second + lane)),
                 all(term.cost));
}

/// 2^exponent, but never less than a normal number, since smaller ones are slow.
HWY_INLINE Vector power_of_two(Vector exponent) {
  return hn::Exp(Doubles(), hn::Mul(hn::Max(exponent, all(-1010)), all(std::numbers::ln2)));
}

HWY_INLINE Vector binary_logarithm(Vector value) {
  return hn::Mul(hn::Log(Doubles(), value), all(std::numbers::log2e));
}

/// All the lanes stay in registers, so that their chains of minima overlap.
template <std::size_t kGroups>
bool add_least_to(double* sum, std::span<const RowTerm> terms, std::size_t begin) {
  constexpr std::size_t kVectors = kGroups * kCostLanes / kLanes;
  Vector least[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v) least[v] = load_costs(sum + begin + v * kLanes);
  for (const RowTerm& term : terms) {
    for (std::size_t v = 0; v < kVectors; ++v) {
      least[v] = hn::Min(least[v], term_at(term, begin + v * kLanes));
    }
  }
  Vector lowest = all(kNoCost);
  for (std::size_t v = 0; v < kVectors; ++v) {
    store_costs(least[v], sum + begin + v * kLanes);
    lowest = hn::Min(lowest, least[v]);
  }
  return any_finite(lowest);
}

bool add_least(double* sum, std::span<const RowTerm> terms, std::size_t begin, std::size_t end) {
  static_assert(kCostTileSide == 4 * kCostLanes);
  switch ((end - begin) / kCostLanes) {
    case 1:
      return add_least_to<1>(sum, terms, begin);
    case 2:
      return add_least_to<2>(sum, terms, begin);
    case 3:
      return add_least_to<3>(sum, terms, begin);
    default:
      return add_least_to<4>(sum, terms, begin);
  }
}

// Shares are taken relative to the least cost, so they are at most 1 and their sum is at least 1.
bool add_inside(double* sum, std::span<const RowTerm> terms, std::size_t begin, std::size_t end) {
  bool is_any_finite = false;
  for (std::size_t lane = begin; lane < end; lane += kLanes) {
    const Vector before = load_costs(sum + lane);
    Vector least = before, runner_up = all(kNoCost);
    for (const RowTerm& term : terms) {
      const Vector cost = term_at(term, lane);
      runner_up = hn::Min(runner_up, hn::Max(least, cost));
      least = hn::Min(least, cost);
    }
    is_any_finite |= any_finite(least);
    if (any_finite(runner_up)) {
      const Vector base = hn::IfThenElseZero(hn::Lt(least, all(kNoCost)), least);
      Vector shares = power_of_two(hn::Sub(base, before));
      for (const RowTerm& term : terms) {
        shares = hn::Add(shares, power_of_two(hn::Sub(base, term_at(term, lane))));
      }
      least = hn::Sub(least, binary_logarithm(shares));
    }
    store_costs(least, sum + lane);
  }
  return is_any_finite;
}

/// A block of the product stays in registers while the whole inner dimension goes by.
template <typename Semiring>
HWY_INLINE void multiply(CostRow* sum, double scalar, const CostRow* a, const CostRow* b) {
  constexpr std::size_t kRows = 4;
  constexpr std::size_t kVectors = kLanes == 8 ? 4 : 2;  // AVX-512 has twice the registers.
  for (std::size_t row = 0; row < kCostTileSide; row += kRows) {
    for (std::size_t column = 0; column < kCostTileSide; column += kVectors * kLanes) {
      Vector block[kRows][kVectors];
      for (auto& vectors : block) {
        for (Vector& vector : vectors) vector = all(Semiring::kZero);
      }
      for (std::size_t k = 0; k < kCostTileSide; ++k) {
        for (std::size_t r = 0; r < kRows; ++r) {
          const Vector left = all(a[row + r].lanes[k]);
          for (std::size_t v = 0; v < kVectors; ++v) {
            const Vector right = load_costs(b[k].lanes + column + v * kLanes);
            block[r][v] = Semiring::multiply_add(left, right, block[r][v]);
          }
        }
      }
      for (std::size_t r = 0; r < kRows; ++r) {
        for (std::size_t v = 0; v < kVectors; ++v) {
          double* const out = sum[row + r].lanes + column + v * kLanes;
          store_costs(Semiring::multiply_add(all(scalar), block[r][v], load_costs(out)), out);
        }
      }
    }
  }
}

struct MinPlus {
  static constexpr double kZero = kNoCost;
  static HWY_INLINE Vector multiply_add(Vector a, Vector b, Vector sum) {
    return hn::Min(sum, hn::Add(a, b));
  }
};

struct PlusTimes {
  static constexpr double kZero = 0;
  static HWY_INLINE Vector multiply_add(Vector a, Vector b, Vector sum) {
    return hn::MulAdd(a, b, sum);
  }
};

void multiply_least(CostRow* sum, double cost, const CostRow* a, const CostRow* b) {
  multiply<MinPlus>(sum, cost, a, b);
}

void multiply_shares(CostRow* sum, double factor, const CostRow* a, const CostRow* b) {
  multiply<PlusTimes>(sum, factor, a, b);
}

void to_shares(CostRow* shares, double base, const CostRow* costs) {
  for (std::size_t row = 0; row < kCostTileSide; ++row) {
    for (std::size_t lane = 0; lane < kCostTileSide; lane += kLanes) {
      const Vector cost = load_costs(costs[row].lanes + lane);
      const Vector share = power_of_two(hn::Sub(all(base), cost));
      store_costs(hn::IfThenElseZero(hn::Lt(cost, all(kNoCost)), share), shares[row].lanes + lane);
    }
  }
}

void to_costs(CostRow* shares, double base) {
  for (std::size_t row = 0; row < kCostTileSide; ++row) {
    for (std::size_t lane = 0; lane < kCostTileSide; lane += kLanes) {
      const Vector share = load_costs(shares[row].lanes + lane);
      const auto is_none = hn::Eq(share, all(0));
      const Vector logarithm = binary_logarithm(hn::IfThenElse(is_none, all(1), share));
      store_costs(hn::IfThenElse(is_none, all(kNoCost), hn::Sub(all(base), logarithm)),
                  shares[row].lanes + lane);
    }
  }
}

constexpr CostKernels kCostKernels = {add_least, add_inside,      multiply_least,
                                      to_shares, multiply_shares, to_costs};

}  // namespace
}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

const CostKernels& cost_kernels() { return *GRAMATRIX_DISPATCH(kCostKernels); }

}  // namespace gramatrix::kernels
#endif
