#pragma once

#include <cstddef>
#include <span>

/// Kernels on tiles of costs. A cost is a finite double, or +infinity for none.
namespace gramatrix::kernels {

inline constexpr std::size_t kCostTileSide = 32;

/// Rows are worked on in groups of this many lanes, whatever the instruction set.
inline constexpr std::size_t kCostLanes = 8;

/// One row of a tile, which is `kCostTileSide` of them in a row.
struct alignas(64) CostRow {
  double lanes[kCostTileSide];
};

/// In each lane, `cost` plus the two rows.
struct RowTerm {
  const double* first;
  const double* second;
  double cost;
};

/// Joins `terms` to `sum` in the lanes [begin, end), which are whole groups within one row.
/// Returns whether any of those is then finite. A term may read `sum`, and sees it as it was.
using AddTerms = bool (*)(double* sum, std::span<const RowTerm> terms, std::size_t begin,
                          std::size_t end);

/// One instruction set's kernels. Pointers to a `CostRow` are whole tiles.
struct CostKernels {
  AddTerms add_least;   ///< By the minimum.
  AddTerms add_inside;  ///< By -log2 of the sum of 2^-cost.

  /// The (min, +) product of `a` and `b`, plus `cost`, into `sum`.
  void (*multiply_least)(CostRow* sum, double cost, const CostRow* a, const CostRow* b);

  /// Writes 2^(base - cost) for each cost. The finite ones must be within 1,000 of `base`.
  void (*to_shares)(CostRow* shares, double base, const CostRow* costs);

  /// Adds the ordinary product of `a` and `b`, times `factor`, to `sum`.
  void (*multiply_shares)(CostRow* sum, double factor, const CostRow* a, const CostRow* b);

  /// The reverse of `to_shares`, in place.
  void (*to_costs)(CostRow* shares, double base);
};

const CostKernels& cost_kernels();

}  // namespace gramatrix::kernels
