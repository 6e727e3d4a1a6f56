// Valiant's order of filling a table, and Yaveyn's layered form of it. A tile is finished only once
// the products of all its splits have been added to it, and a product reads only finished squares:
// one to the left of its sum and one below it. The layered form batches squares that are
// independent.
#include "strings/matrix/schedule.hpp"

#include <bit>
#include <vector>

#include "support/assert.hpp"

namespace gramatrix::strings::matrix {
namespace {

// The quarters of a square, named as in the papers, which draw the main diagonal at the bottom.
Square bottom(Square m) { return {m.row + m.size / 2, m.column, m.size / 2}; }
Square left(Square m) { return {m.row, m.column, m.size / 2}; }
Square right(Square m) { return {m.row + m.size / 2, m.column + m.size / 2, m.size / 2}; }
Square top(Square m) { return {m.row, m.column + m.size / 2, m.size / 2}; }

// The splits that a quarter lacks lie in the lower rows of its square or in the earlier columns.
SquareProduct by_rows(Square quarter, Square m) { return {quarter, m.row + m.size / 2}; }
SquareProduct by_columns(Square quarter, Square m) { return {quarter, m.column}; }

/// The recursion is as deep as the logarithm of the length.
class TableFiller {
 public:
  TableFiller(TiledTables& tables, Tiling tiling, const Context& context)
      : tables_(tables), tiling_(tiling), context_(context) {}

  /// Valiant's `compute`: the triangle under `size` tiles of the diagonal.
  void compute(std::uint32_t first, std::uint32_t size) {
    if (first >= tiling_.size) return;
    if (size == 1) return finish({{first, first, 1}});
    compute(first, size / 2);
    compute(first + size / 2, size / 2);
    complete({first, first + size / 2, size / 2});
  }

  void compute_by_layers() {
    Layer layer;
    for (std::uint32_t k = 0; k < tiling_.size; ++k) layer.push_back({k, k, 1});
    finish(layer);
    // The layers up to squares of s tiles cover the first s diagonals above the main one.
    for (std::uint32_t size = 1; size / 2 + 1 < tiling_.diagonals; size *= 2) {
      layer.clear();
      for (std::uint32_t row = 0; row < tiling_.size; row += size) {
        add(layer, {row, row + size, size});
      }
      size == 1 ? finish(layer) : complete_v_layer(layer);
    }
  }

 private:
  using Layer = std::vector<Square>;

  bool is_needed(Square m) const {
    return m.column < tiling_.size && m.nearest_diagonal() < tiling_.diagonals;
  }

  void add(Layer& layer, Square m) const {
    if (is_needed(m)) layer.push_back(m);
  }

  void finish(const Layer& tiles) {
    context_.poll();
    for (const Square m : tiles) GRAMATRIX_ASSERT(m.size == 1 && m.row <= m.column);
    tables_.finish(tiles);
  }

  void multiply(std::vector<SquareProduct> batch) {
    std::erase_if(batch, [&](const SquareProduct& product) { return !is_needed(product.sum); });
    for (const auto& [sum, splits] : batch) {
      GRAMATRIX_ASSERT(sum.row + sum.size <= splits && splits + sum.size <= sum.column);
    }
    if (!batch.empty()) tables_.multiply(batch);
  }

  void complete(Square m) {
    if (!is_needed(m)) return;
    if (m.size == 1) return finish({m});
    complete(bottom(m));
    multiply({by_rows(left(m), m)});
    complete(left(m));
    multiply({by_columns(right(m), m)});
    complete(right(m));
    multiply({by_rows(top(m), m)});
    multiply({by_columns(top(m), m)});
    complete(top(m));
  }

  void complete_layer(const Layer& layer) {
    if (layer.empty()) return;
    if (layer.front().size == 1) return finish(layer);
    Layer bottoms;
    for (const Square m : layer) add(bottoms, bottom(m));
    complete_layer(bottoms);
    complete_v_layer(layer);
  }

  /// The bottom of each square is complete.
  void complete_v_layer(const Layer& layer) {
    std::vector<SquareProduct> into_sides, into_tops_by_rows, into_tops_by_columns;
    Layer sides, tops;
    for (const Square m : layer) {
      into_sides.insert(into_sides.end(), {by_rows(left(m), m), by_columns(right(m), m)});
      into_tops_by_rows.push_back(by_rows(top(m), m));
      into_tops_by_columns.push_back(by_columns(top(m), m));
      add(sides, left(m));
      add(sides, right(m));
      add(tops, top(m));
    }
    multiply(std::move(into_sides));
    complete_layer(sides);
    multiply(std::move(into_tops_by_rows));
    multiply(std::move(into_tops_by_columns));
    complete_layer(tops);
  }

  TiledTables& tables_;
  Tiling tiling_;
  const Context& context_;
};

}  // namespace

void fill(TiledTables& tables, std::span<const Letter> letters, Schedule schedule,
          const Context& context) {
  const Tiling tiling = tables.start(letters);
  TableFiller filler(tables, tiling, context);
  if (schedule == Schedule::Valiant) {
    filler.compute(0, std::bit_ceil(tiling.size));
  } else {
    filler.compute_by_layers();
  }
}

}  // namespace gramatrix::strings::matrix
