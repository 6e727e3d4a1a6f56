#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grammar/costs.hpp"

/// A weight is a semiring on costs. Along a derivation costs always add up, so two weights differ
/// only in `plus`, which joins alternatives. Sums stay logarithms and cannot underflow.
namespace gramatrix::derive {

using grammar::kCostTolerance;
using grammar::kInfiniteCost;

/// What a cycle gives if going round it has no limit.
inline constexpr double kDivergent = -kInfiniteCost;

/// Two costs in a row. What has no derivation wins over what diverges.
inline double times(double a, double b) {
  return a == kInfiniteCost || b == kInfiniteCost ? kInfiniteCost : a + b;
}

/// The cost of the cheapest derivation: (min, +).
struct Least {
  static constexpr bool kPicksOne = true;

  static double plus(double a, double b) { return std::min(a, b); }

  /// What it adds to go round a cycle of this cost once or more.
  static double rounds(double cost) { return cost < -kCostTolerance ? kDivergent : kInfiniteCost; }
};

/// The inside cost, -log2 of the sum of 2^-cost over all derivations: (+, x) on probabilities.
struct Inside {
  static constexpr bool kPicksOne = false;

  static double plus(double a, double b) {
    const auto [low, high] = std::minmax(a, b);
    if (high == kInfiniteCost || low == kDivergent) return low;
    return low - std::log1p(std::exp2(low - high)) * std::numbers::log2e;
  }

  static double rounds(double cost) {
    if (cost < kCostTolerance) return kDivergent;
    return cost + std::log2(-std::expm1(-cost * std::numbers::ln2));
  }
};

}  // namespace gramatrix::derive
