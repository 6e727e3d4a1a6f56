#include "weights/block.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "support/assert.hpp"

namespace gramatrix::weights {
namespace {

using derive::kInfiniteCost;

/// Shares and their products stay within 2^±this, which leaves room for their sums.
constexpr double kExponentRange = 960;

/// A product of no more pairs of a row and a split than this is quicker row by row.
constexpr int kFewRowSplits = 64;

constexpr kernels::CostRow kBlankRow = [] {
  kernels::CostRow row{};
  std::ranges::fill(row.lanes, kInfiniteCost);
  return row;
}();

}  // namespace

Block::Block(std::uint32_t rows, const Context& context)
    : memory_(context, kTableMemory, sizeof(Block) + rows * sizeof(kernels::CostRow)),
      costs_(rows, kBlankRow) {}

void Block::copy_to(SkewedTile& tile, Symbol symbol) const {
  GRAMATRIX_ASSERT(costs_.size() == kSide);
  for (std::uint32_t diagonal = 1; diagonal < 2 * kSide; ++diagonal) {
    tile.update(symbol, diagonal, [&](double* lanes) {
      const auto [begin, end] = Lanes::of_square(diagonal);
      for (std::uint32_t row = begin; row < end; ++row) {
        lanes[row] = at(row, row + diagonal - kSide);
      }
      return std::any_of(lanes + begin, lanes + end, [](double c) { return c != kInfiniteCost; });
    });
  }
}

void Block::copy_from(const SkewedTile& tile, Symbol symbol) {
  for (std::uint64_t stored = tile.stored(symbol); stored != 0; stored &= stored - 1) {
    const std::uint32_t diagonal = std::countr_zero(stored);
    const double* const lanes = tile.lanes(symbol, diagonal);
    const auto [begin, end] = Lanes::of_square(diagonal);
    std::uint64_t finite = 0;
    for (std::uint32_t row = begin; row < std::min<std::size_t>(end, costs_.size()); ++row) {
      costs_[row].lanes[row + diagonal - kSide] = lanes[row];
      finite |= std::uint64_t{lanes[row] < kInfiniteCost} << row;
    }
    finite_rows_ |= finite;
    finite_columns_ |= finite << diagonal >> kSide;
  }
}

void Block::find_shares() {
  double least = kInfiniteCost, most = -kInfiniteCost;
  for (const kernels::CostRow& row : costs_) {
    for (const double cost : row.lanes) {
      least = std::min(least, cost);
      most = std::max(most, cost == kInfiniteCost ? most : cost);
    }
  }
  spread_ = (most - least) / 2;
  base_ = least + spread_;
  if (spread_ > kExponentRange) return;
  memory_.resize(memory_.bytes() + kSide * sizeof(kernels::CostRow));
  shares_.resize(kSide);
  kernels::cost_kernels().to_shares(shares_.data(), base_, costs_.data());
}

BlockSum::BlockSum(const TableForm& form, Block& sum, double cost)
    : kernels_(kernels::cost_kernels()),
      add_terms_(add_terms_for(form)),
      is_inside_(form.is_inside),
      sum_(sum),
      cost_(cost) {}

void BlockSum::add(const Block& first, const Block& second) {
  const int splits = std::popcount(first.finite_columns_ & second.finite_rows_);
  const bool is_thin = std::popcount(first.finite_rows_) * splits <= kFewRowSplits;
  GRAMATRIX_ASSERT(is_thin || second.costs_.size() == kSide);
  if (is_thin || (is_inside_ && first.spread_ + second.spread_ > kExponentRange)) {
    add_by_rows(first, second);
  } else if (is_inside_) {
    add_shares(first, second);
  } else {
    kernels_.multiply_least(sum_.costs_.data(), cost_, first.costs_.data(), second.costs_.data());
  }
}

void BlockSum::add_by_rows(const Block& first, const Block& second) {
  const std::uint32_t columns = second.finite_columns_;
  const Lanes lanes = Lanes{static_cast<std::uint32_t>(std::countr_zero(columns)),
                            kSide - std::countl_zero(columns)}
                          .in_groups();
  std::array<kernels::RowTerm, kSide> terms;
  for (std::uint32_t rows = first.finite_rows_; rows != 0; rows &= rows - 1) {
    const std::uint32_t row = std::countr_zero(rows);
    std::size_t count = 0;
    for (std::uint32_t splits = first.finite_columns_ & second.finite_rows_; splits != 0;
         splits &= splits - 1) {
      const std::uint32_t split = std::countr_zero(splits);
      terms[count++] = {second.costs_[split].lanes, kFreeRow.lanes, cost_ + first.at(row, split)};
    }
    add_terms_(sum_.costs_[row].lanes, {terms.data(), count}, lanes.begin, lanes.end);
  }
}

void BlockSum::add_shares(const Block& first, const Block& second) {
  const double base = first.base_ + second.base_;
  if (std::abs(base - base_) + first.spread_ + second.spread_ > kExponentRange) flush();
  if (!has_shares_) {
    shares_.fill(kFreeRow);
    base_ = base;
    has_shares_ = true;
  }
  kernels_.multiply_shares(shares_.data(), std::exp2(base_ - base), first.shares_.data(),
                           second.shares_.data());
}

void BlockSum::flush() {
  if (!has_shares_) return;
  has_shares_ = false;
  kernels_.to_costs(shares_.data(), base_);
  for (std::uint32_t row = 0; row < kSide; ++row) {
    const kernels::RowTerm term{shares_[row].lanes, kFreeRow.lanes, cost_};
    add_terms_(sum_.costs_[row].lanes, {&term, 1}, 0, kSide);
  }
}

}  // namespace gramatrix::weights
