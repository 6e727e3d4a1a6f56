#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "weights/skewed_tile.hpp"

namespace gramatrix::weights {

/// One tile of one table, by rows, as matrix products want it. It starts as the sum of the products
/// so far, and once its tile is complete it holds the final costs.
class Block {
 public:
  /// All infinite.
  Block(std::uint32_t rows, const Context& context);

  double at(std::uint32_t row, std::uint32_t column) const { return costs_[row].lanes[column]; }

  /// For a block with all its rows.
  void copy_to(SkewedTile& tile, Symbol symbol) const;

  /// Takes the final costs, which are finite wherever the sums so far are.
  void copy_from(const SkewedTile& tile, Symbol symbol);

  /// Prepares a final block with all its rows for products of inside costs.
  void find_shares();

 private:
  friend class BlockSum;

  Reservation memory_;
  std::vector<kernels::CostRow> costs_;
  std::uint32_t finite_rows_ = 0;  ///< A bit for each that has a finite cost.
  std::uint32_t finite_columns_ = 0;

  /// The finite costs are within `spread_` of `base_`.
  double base_ = 0;
  double spread_ = 0;
  std::vector<kernels::CostRow> shares_;  ///< 2^(base_ - cost); empty if that would overflow.
};

/// Adds products of final blocks to a block.
///
/// Inside costs are multiplied as plain numbers, each block scaled to its own middle, where their
/// spreads prove that no product can leave the range of a double. Otherwise they stay logarithms,
/// which is slower. So no term is ever lost to underflow.
class BlockSum {
 public:
  /// Each product is charged `cost`.
  BlockSum(const TableForm& form, Block& sum, double cost);

  /// Whether the product of the two has any finite cost.
  static bool meet(const Block& first, const Block& second) {
    return (first.finite_columns_ & second.finite_rows_) != 0;
  }

  void add(const Block& first, const Block& second);

  /// Must follow the last `add`.
  void flush();

 private:
  void add_by_rows(const Block& first, const Block& second);
  void add_shares(const Block& first, const Block& second);

  const kernels::CostKernels& kernels_;
  kernels::AddTerms add_terms_;
  bool is_inside_;
  Block& sum_;
  double cost_;
  bool has_shares_ = false;
  double base_ = 0;
  std::array<kernels::CostRow, kSide> shares_;  ///< Products that are not yet in `sum_`.
};

}  // namespace gramatrix::weights
