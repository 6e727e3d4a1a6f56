#include "strings/matrix/cpu_tables.hpp"

#include <mutex>

#include "strings/matrix/tile_finisher.hpp"

namespace gramatrix::strings::matrix {
namespace {

class CpuTables final : public ParseTables {
 public:
  CpuTables(const TilePlan& plan, const Context& context)
      : context_(context), store_(plan, context) {}

  Tiling start(std::span<const Letter> letters) override {
    store_.reset(letters);
    return store_.tiling;
  }

  void multiply(std::span<const SquareProduct> batch) override {
    // Large blocks share more of their set-up, so they shrink only to occupy the threads evenly.
    for (std::uint32_t width = kernels::kProductSide;; width /= 2) {
      list_blocks(batch, width);
      const bool is_balanced = blocks_.size() >= 4 * context_.threads() || width <= 4;
      if (context_.threads() == 1 || width == 1 ||
          (is_balanced && blocks_.size() >= context_.threads()))
        break;
    }
    for_each(blocks_.size(), [&](std::size_t index) {
      context_.poll();
      const Block& block = blocks_[index];
      const std::vector<std::uint32_t>& operands = store_.plan.form.nodes[block.node].operands;
      kernels::multiply_add(store_.nodes[block.node].table, store_.nodes[operands[0]].table,
                            store_.nodes[operands[1]].table, block.rows, block.middles,
                            block.columns);
    });
  }

  void finish(std::span<const Square> batch) override {
    for_each(batch.size(), [&](std::size_t index) {
      context_.poll();
      std::unique_ptr<TileFinisher> finisher = take_finisher();
      finisher->finish(batch[index].row, batch[index].column);
      const std::scoped_lock lock(mutex_);
      idle_.push_back(std::move(finisher));
    });
  }

  const kernels::TileMatrix& root(std::uint32_t index) override {
    return store_.nodes[store_.plan.form.roots[index]].table;
  }

 private:
  /// One call of the product kernel.
  struct Block {
    std::uint32_t node;
    kernels::TileRange rows;
    kernels::TileRange middles;
    kernels::TileRange columns;
  };

  void list_blocks(std::span<const SquareProduct> batch, std::uint32_t width) {
    blocks_.clear();
    for (const std::uint32_t node : store_.plan.products) {
      for (const auto& [sum, middle] : batch) {
        const std::uint32_t end_row = sum.row + sum.size;
        const std::uint32_t end_column = std::min(sum.column + sum.size, store_.tiling.size);
        for (std::uint32_t i = sum.row; i < end_row; i += kernels::kProductSide) {
          const kernels::TileRange rows{i, std::min(i + kernels::kProductSide, end_row)};
          for (std::uint32_t j = sum.column; j < end_column; j += width) {
            if (!store_.nodes[node].table.has_room_for(rows.end - 1, j)) break;
            blocks_.push_back(
                {node, rows, {middle, middle + sum.size}, {j, std::min(j + width, end_column)}});
          }
        }
      }
    }
  }

  void for_each(std::size_t count, const std::function<void(std::size_t)>& body) {
    constexpr std::uint64_t kTilesWorthThreads = 32;
    if (store_.tiling.tiles() < kTilesWorthThreads) {
      for (std::size_t index = 0; index < count; ++index) body(index);
      return;
    }
    store_.pool.stock_up();
    context_.parallel_for(count, body);
  }

  std::unique_ptr<TileFinisher> take_finisher() {
    const std::scoped_lock lock(mutex_);
    if (idle_.empty()) return std::make_unique<TileFinisher>(store_, context_);
    std::unique_ptr<TileFinisher> finisher = std::move(idle_.back());
    idle_.pop_back();
    return finisher;
  }

  const Context& context_;
  CpuStore store_;
  std::vector<Block> blocks_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<TileFinisher>> idle_;
};

class CpuBackend final : public TableBackend {
 public:
  explicit CpuBackend(const grammar::SpanForm& form) : plan_(form) {}

  std::unique_ptr<ParseTables> tables(const Context& context) const override {
    return std::make_unique<CpuTables>(plan_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return CpuStore::memory_for(plan_, letters) + plan_.work_tiles * sizeof(kernels::WorkTile);
  }

  std::uint64_t batch_starts() const override { return 32 * kernels::kTileSide; }

 private:
  TilePlan plan_;
};

}  // namespace

std::unique_ptr<TableBackend> cpu_backend(const grammar::SpanForm& form) {
  return std::make_unique<CpuBackend>(form);
}

}  // namespace gramatrix::strings::matrix
