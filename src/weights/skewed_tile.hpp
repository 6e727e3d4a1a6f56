#pragma once

#include <cstdint>
#include <span>

#include "kernels/costs.hpp"
#include "weights/table_form.hpp"

namespace gramatrix::weights {

inline constexpr std::uint32_t kSide = kernels::kCostTileSide;

inline constexpr std::string_view kTableMemory = "the tables of costs";

/// One tile of every table, by diagonals. The spans on a diagonal are equally long, so they do not
/// depend on each other, and a rule completes them all with vector operations.
///
/// Lane i of a diagonal is the span that starts at row i. In a tile on the table's main diagonal,
/// diagonal d ends at column i + d; in any other, at column i + d - kSide.
///
/// Invariants: only diagonals with a finite cost are stored, which is what makes a large and sparse
/// grammar cheap. A lane outside the tile is infinite. Reading up to kSide lanes beyond either end
/// of a diagonal gives some costs, which are harmless since the other factor is infinite there.
class SkewedTile {
 public:
  /// Diagonals are numbered from 1 and below `diagonals`. `width` is whole groups of lanes.
  SkewedTile(std::uint32_t symbols, std::uint32_t diagonals, std::uint32_t width,
             const Context& context);

  void clear();

  /// A bit for each diagonal of `symbol` that is stored.
  std::uint64_t stored(Symbol symbol) const { return masks_[symbol].forwards; }

  /// A bit k for each diagonal `diagonal` - k that is stored.
  std::uint64_t stored_below(Symbol symbol, std::uint32_t diagonal) const {
    return masks_[symbol].backwards >> (63 - diagonal);
  }

  bool has(Symbol symbol, std::uint32_t diagonal) const {
    return (stored(symbol) >> diagonal & 1) != 0;
  }

  /// Of a stored diagonal. Valid until the next `update`.
  const double* lanes(Symbol symbol, std::uint32_t diagonal) const {
    return &costs_[places_[std::size_t{diagonal} * masks_.size() + symbol]];
  }

  /// Calls `change(lanes)`, which returns whether it has left some lane finite.
  template <typename Change>
  void update(Symbol symbol, std::uint32_t diagonal, Change change) {
    std::uint32_t& place = places_[std::size_t{diagonal} * masks_.size() + symbol];
    const bool is_new = !has(symbol, diagonal);
    if (is_new) place = costs_.size() - kSide - width_;
    if (!change(&costs_[place]) || !is_new) return;
    masks_[symbol].forwards |= std::uint64_t{1} << diagonal;
    masks_[symbol].backwards |= std::uint64_t{1} << (63 - diagonal);
    costs_.resize(std::size_t{costs_.size()} + width_, derive::kInfiniteCost);
  }

 private:
  struct Masks {
    std::uint64_t forwards = 0;
    std::uint64_t backwards = 0;
  };

  std::uint32_t width_;
  CountedVector<Masks> masks_;           ///< By symbol.
  CountedVector<std::uint32_t> places_;  ///< By diagonal and symbol: where it is in `costs_`.
  CountedVector<double> costs_;  ///< A margin, the diagonals, a blank one for the next, a margin.
};

/// Completes a tile on the main diagonal that has `positions` rows and its seeds.
void complete_triangle(const TableForm& form, SkewedTile& tile, std::uint32_t positions);

/// Completes any other tile, which has its seed and the splits between its rows and its columns.
/// `rows` and `columns` are the tiles on the main diagonal beside it and below it.
void complete_square(const TableForm& form, SkewedTile& tile, const SkewedTile& rows,
                     const SkewedTile& columns);

/// The lanes [begin, end) of a diagonal that lie in its tile.
struct Lanes {
  std::uint32_t begin;
  std::uint32_t end;

  static Lanes of_square(std::uint32_t diagonal) {
    return diagonal < kSide ? Lanes{kSide - diagonal, kSide} : Lanes{0, 2 * kSide - diagonal};
  }

  /// Widened to whole groups, as kernels want them.
  Lanes in_groups() const {
    constexpr std::uint32_t kGroup = kernels::kCostLanes;
    return {begin / kGroup * kGroup, (end + kGroup - 1) / kGroup * kGroup};
  }
};

/// The second row of a term that has only one.
inline constexpr kernels::CostRow kFreeRow{};

inline kernels::AddTerms add_terms_for(const TableForm& form) {
  return form.is_inside ? kernels::cost_kernels().add_inside : kernels::cost_kernels().add_least;
}

}  // namespace gramatrix::weights
