#include "weights/skewed_tile.hpp"

#include <array>
#include <bit>
#include <cstddef>

#include "support/assert.hpp"

namespace gramatrix::weights {
namespace {

/// Runs the rules on the diagonals of one tile. The terms of neighbouring rules with one head are
/// gathered, and go to the kernel together.
class DiagonalFiller {
 public:
  DiagonalFiller(const TableForm& form, SkewedTile& tile)
      : form_(form), tile_(tile), add_terms_(add_terms_for(form)) {}

  /// `gather(rule)` calls `add_splits` for a product. The shorter diagonals are complete.
  template <typename Gather>
  void fill(std::uint32_t diagonal, Lanes lanes, Gather gather) {
    diagonal_ = diagonal;
    lanes_ = lanes.in_groups();
    const std::span<const TableRule> rules = form_.rules;
    for (const TableRule& rule : rules.first(form_.products)) {
      if (rule.head != head_ || count_ > terms_.size() - 2 * kSide) turn_to(rule.head);
      gather(rule);
    }
    for (const TableRule& rule : rules.subspan(form_.products)) {
      if (rule.head != head_ || rule.first == head_ || count_ == terms_.size()) turn_to(rule.head);
      if (!tile_.has(rule.first, diagonal)) continue;
      terms_[count_++] = {tile_.lanes(rule.first, diagonal), kFreeRow.lanes, rule.cost};
    }
    turn_to(kNone);
  }

  /// The splits with the first factor in `firsts` and the second in `seconds`, whose rows are
  /// `rows_down` further down the table.
  void add_splits(const TableRule& rule, const SkewedTile& firsts, const SkewedTile& seconds,
                  std::ptrdiff_t rows_down) {
    std::uint64_t splits = firsts.stored(rule.first) & seconds.stored_below(rule.second, diagonal_);
    for (; splits != 0; splits &= splits - 1) {
      const int split = std::countr_zero(splits);
      GRAMATRIX_ASSERT(count_ < terms_.size());
      terms_[count_++] = {firsts.lanes(rule.first, split),
                          seconds.lanes(rule.second, diagonal_ - split) + (split - rows_down),
                          rule.cost};
    }
  }

 private:
  void turn_to(Symbol head) {
    if (count_ != 0) {
      tile_.update(head_, diagonal_, [&](double* sum) {
        return add_terms_(sum, {terms_.data(), count_}, lanes_.begin, lanes_.end);
      });
    }
    count_ = 0;
    head_ = head;
  }

  const TableForm& form_;
  SkewedTile& tile_;
  kernels::AddTerms add_terms_;
  std::uint32_t diagonal_ = 0;
  Lanes lanes_{};
  Symbol head_ = kNone;
  std::size_t count_ = 0;
  std::array<kernels::RowTerm, std::size_t{8} * kSide> terms_;
};

}  // namespace

SkewedTile::SkewedTile(std::uint32_t symbols, std::uint32_t diagonals, std::uint32_t width,
                       const Context& context)
    : width_(width),
      masks_(context, kTableMemory, symbols, {}),
      places_(context, kTableMemory, std::size_t{symbols} * diagonals, 0),
      costs_(context, kTableMemory, 2 * kSide + width, derive::kInfiniteCost) {}

void SkewedTile::clear() {
  masks_.assign(masks_.size(), {});
  costs_.assign(2 * kSide + width_, derive::kInfiniteCost);
}

void complete_triangle(const TableForm& form, SkewedTile& tile, std::uint32_t positions) {
  DiagonalFiller filler(form, tile);
  for (std::uint32_t diagonal = 1; diagonal < positions; ++diagonal) {
    filler.fill(diagonal, {0, positions - diagonal},
                [&](const TableRule& rule) { filler.add_splits(rule, tile, tile, 0); });
  }
}

void complete_square(const TableForm& form, SkewedTile& tile, const SkewedTile& rows,
                     const SkewedTile& columns) {
  DiagonalFiller filler(form, tile);
  for (std::uint32_t diagonal = 1; diagonal < 2 * kSide; ++diagonal) {
    filler.fill(diagonal, Lanes::of_square(diagonal), [&](const TableRule& rule) {
      filler.add_splits(rule, rows, tile, 0);
      filler.add_splits(rule, tile, columns, kSide);
    });
  }
}

}  // namespace gramatrix::weights
