// Valiant's algorithm holds over any semiring, so the schedule is that of the Boolean tables. The
// splits that lie between a tile's rows and its columns, which are nearly all, come from products
// of blocks. The tile is then turned by diagonals, to add the splits within its own rows and
// columns and to run the rules within each span.
//
// Invariants: a block exists only if it has a finite cost. The tiles on the main diagonal are in no
// product, so they stay by diagonals, and a short text never has a block. A task writes to one
// tile and reads only complete ones, so threads need no lock and results do not depend on them.
#include "weights/cost_tables.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "strings/matrix/schedule.hpp"
#include "support/assert.hpp"
#include "weights/block.hpp"

namespace gramatrix::weights {
namespace {

using strings::matrix::Square;
using strings::matrix::SquareProduct;
using strings::matrix::Tiling;

class CostTables final : public strings::matrix::TiledTables, public derive::Guide {
 public:
  CostTables(const TableForm& form, const Context& context)
      : form_(form), context_(context), memory_(context, kTableMemory) {}

  Tiling start(std::span<const grammar::Letter> letters) override {
    letters_ = letters;
    const Tiling tiling = Tiling::of(letters.size(), letters.size(), kSide);
    size_ = tiling.size;
    const std::uint64_t blocks = (tiling.tiles() - size_) * form_.symbols();
    memory_.resize(blocks * sizeof(blocks_[0]));
    blocks_.resize(blocks);
    triangles_.resize(size_);
    scratch_.resize(size_ == 1 ? 0 : context_.threads());
    return tiling;
  }

  void multiply(std::span<const SquareProduct> batch) override {
    const std::uint32_t side = batch.front().sum.size;
    const std::size_t tiles = std::size_t{side} * side;
    context_.parallel_for(batch.size() * tiles, [&](std::size_t task) {
      const auto [sum, middle] = batch[task / tiles];
      GRAMATRIX_ASSERT(sum.size == side);
      const auto row = static_cast<std::uint32_t>(sum.row + task % tiles / side);
      const auto column = static_cast<std::uint32_t>(sum.column + task % side);
      if (column >= size_) return;
      context_.poll();
      for (const TableRule& rule : std::span(form_.rules).first(form_.products)) {
        add_products(rule, {row, column, 1}, middle, middle + side);
      }
    });
  }

  void finish(std::span<const Square> batch) override {
    const std::size_t workers = std::min<std::size_t>(batch.size(), context_.threads());
    context_.parallel_for(workers, [&](std::size_t worker) {
      for (std::size_t i = worker; i < batch.size(); i += workers) {
        context_.poll();
        if (batch[i].row == batch[i].column) {
          finish_triangle(batch[i].row);
        } else {
          finish_square(batch[i], scratch_[worker]);
        }
      }
    });
  }

  std::optional<double> cost(derive::Goal goal) const override {
    const std::uint32_t row = goal.start / kSide, column = goal.end / kSide;
    if (row == column) {
      const SkewedTile& tile = *triangles_[row];
      if (!tile.has(goal.part, goal.length())) return derive::kInfiniteCost;
      return tile.lanes(goal.part, goal.length())[goal.start % kSide];
    }
    // What is no factor is left to the deriver, which finds it from factors on the same span.
    if (form_.kept[goal.part] != TableForm::Kept::All) return std::nullopt;
    const Block* const block = blocks_[index_of(row, column, goal.part)].get();
    return block == nullptr ? derive::kInfiniteCost
                            : block->at(goal.start % kSide, goal.end % kSide);
  }

 private:
  std::size_t index_of(std::size_t row, std::size_t column, Symbol symbol) const {
    GRAMATRIX_ASSERT(row < column && column < size_);
    return (column * (column - 1) / 2 + row) * form_.symbols() + symbol;
  }

  /// Adds the splits of `rule` in the tiles [from, to) to `tile`.
  void add_products(const TableRule& rule, Square tile, std::uint32_t from, std::uint32_t to) {
    const auto factors = [&](std::uint32_t middle) {
      const Block* const first = blocks_[index_of(tile.row, middle, rule.first)].get();
      const Block* const second = blocks_[index_of(middle, tile.column, rule.second)].get();
      const bool meet = first != nullptr && second != nullptr && BlockSum::meet(*first, *second);
      return std::pair(meet ? first : nullptr, second);
    };
    while (from < to && factors(from).first == nullptr) ++from;
    if (from == to) return;
    std::unique_ptr<Block>& block = blocks_[index_of(tile.row, tile.column, rule.head)];
    if (!block) block = std::make_unique<Block>(kSide, context_);
    BlockSum sum(form_, *block, rule.cost);
    for (; from < to; ++from) {
      if (const auto [first, second] = factors(from); first != nullptr) sum.add(*first, *second);
    }
    sum.flush();
  }

  /// Enters what derives the letter at `position`, whose span is on diagonal 1 of its tile.
  void sow(SkewedTile& tile, std::size_t position) const {
    const auto plus = form_.is_inside ? derive::Inside::plus : derive::Least::plus;
    for (const TableForm::Seed& seed : form_.seeds[letters_[position]]) {
      tile.update(seed.symbol, 1, [&](double* lanes) {
        lanes[position % kSide] = plus(lanes[position % kSide], seed.cost);
        return true;
      });
    }
  }

  void finish_triangle(std::uint32_t index) {
    const std::size_t first = std::size_t{index} * kSide;
    const auto positions =
        static_cast<std::uint32_t>(std::min<std::size_t>(kSide, letters_.size() + 1 - first));
    const std::uint32_t width = size_ > 1 ? kSide : Lanes{0, positions}.in_groups().end;
    SkewedTile& tile = triangles_[index].emplace(form_.symbols(), positions, width, context_);
    for (std::uint32_t row = 0; row + 1 < positions; ++row) sow(tile, first + row);
    complete_triangle(form_, tile, positions);
  }

  void finish_square(Square square, std::optional<SkewedTile>& scratch) {
    const std::span blocks(&blocks_[index_of(square.row, square.column, 0)], form_.symbols());
    const bool has_letter = square.column == square.row + 1;
    const auto exists = [](const std::unique_ptr<Block>& block) { return block != nullptr; };
    if (!has_letter && std::ranges::none_of(blocks, exists)) return;
    if (!scratch) scratch.emplace(form_.symbols(), 2 * kSide, kSide, context_);
    scratch->clear();
    if (has_letter) sow(*scratch, std::size_t{square.column} * kSide - 1);
    for (Symbol symbol = 0; symbol < blocks.size(); ++symbol) {
      if (blocks[symbol]) blocks[symbol]->copy_to(*scratch, symbol);
    }
    complete_square(form_, *scratch, *triangles_[square.row], *triangles_[square.column]);
    for (Symbol symbol = 0; symbol < blocks.size(); ++symbol) {
      const bool is_whole = form_.kept[symbol] == TableForm::Kept::All;
      std::unique_ptr<Block>& block = blocks[symbol];
      if (!is_whole) block.reset();
      if (form_.kept[symbol] == TableForm::Kept::Nothing || scratch->stored(symbol) == 0) continue;
      if (!block) block = std::make_unique<Block>(is_whole ? kSide : 1, context_);
      block->copy_from(*scratch, symbol);
      // Two tiles a side have no product.
      if (is_whole && form_.is_inside && size_ > 2) block->find_shares();
    }
  }

  const TableForm& form_;
  const Context& context_;
  std::span<const grammar::Letter> letters_;
  std::uint32_t size_ = 0;  ///< Tiles a side.
  Reservation memory_;
  std::vector<std::unique_ptr<Block>> blocks_;        ///< See `index_of`.
  std::vector<std::optional<SkewedTile>> triangles_;  ///< The tiles on the main diagonal.
  std::vector<std::optional<SkewedTile>> scratch_;    ///< By worker.
};

}  // namespace

std::unique_ptr<derive::Guide> fill_tables(const TableForm& form,
                                           std::span<const grammar::Letter> letters,
                                           const Context& context) {
  auto tables = std::make_unique<CostTables>(form, context);
  const auto fill = [&] {
    strings::matrix::fill(*tables, letters, strings::matrix::Schedule::Layered, context);
  };
  // Starting threads would take longer than one tile does.
  letters.size() < kSide ? fill() : context.with_threads(fill);
  return tables;
}

TableEstimate::TableEstimate(const TableForm& form, std::size_t letters) {
  constexpr double kSecondsOfASplit = 0.1e-9, kSecondsOfARule = 1e-9;
  const auto length = static_cast<double>(letters);
  const double spans = length * length / 2;
  seconds = spans * (length / 3 * static_cast<double>(form.long_products) * kSecondsOfASplit +
                     static_cast<double>(form.rules.size()) * kSecondsOfARule);
  const auto kept = static_cast<double>(std::ranges::count(form.kept, TableForm::Kept::All));
  bytes = spans * kept * sizeof(double) * (form.is_inside ? 2 : 1);
}

}  // namespace gramatrix::weights
