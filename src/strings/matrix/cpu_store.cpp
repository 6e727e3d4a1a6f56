#include "strings/matrix/cpu_store.hpp"

namespace gramatrix::strings::matrix {
namespace {

using kernels::BitRow;
using kernels::kTileSide;

Tiling tiling_of_node(const TilePlan& plan, std::uint32_t id, std::uint64_t letters) {
  const NodeStorage& storage = plan.storage[id];
  Tiling tiling = Tiling::of(letters, plan.form.nodes[id].max_length, kTileSide);
  if (!storage.table && !storage.is_product) tiling.diagonals = 0;
  return tiling;
}

/// Everything but the tiles, which the pool counts as they are taken.
std::uint64_t margin_bytes(const TilePlan& plan, std::uint64_t letters) {
  std::uint64_t a_block = (plan.any_letter() + 1) * sizeof(BitRow);
  for (std::uint32_t id = 0; id < plan.storage.size(); ++id) {
    const NodeStorage& storage = plan.storage[id];
    a_block += tiling_of_node(plan, id, letters).diagonals * sizeof(void*) + 2 +
               (storage.starts ? kTileSide * sizeof(std::uint32_t) : 0) +
               (storage.ends ? plan.form.nodes[id].max_length * sizeof(BitRow) : 0) +
               storage.first_rows * sizeof(BitRow) +
               (storage.last_columns ? sizeof(NodeStore::Columns) : 0);
  }
  return a_block * (letters / kTileSide + 1);
}

}  // namespace

CpuStore::CpuStore(const TilePlan& tile_plan, const Context& context)
    : plan(tile_plan),
      memory(context, "the parse table"),
      pool(context),
      nodes(plan.storage.size(), NodeStore{kernels::TileMatrix(pool)}) {}

std::uint64_t CpuStore::memory_for(const TilePlan& plan, std::uint64_t letters) {
  std::uint64_t tiles = 0;
  for (std::uint32_t id = 0; id < plan.storage.size(); ++id) {
    tiles += tiling_of_node(plan, id, letters).tiles();
  }
  return margin_bytes(plan, letters) + kernels::TilePool::memory_for(tiles);
}

void CpuStore::reset(std::span<const Letter> text) {
  letters = text;
  tiling = Tiling::of(text.size(), plan.form.max_length, kTileSide);
  memory.resize(std::max(memory.bytes(), margin_bytes(plan, text.size())));
  const std::size_t blocks = tiling.size;
  for (std::uint32_t id = 0; id < nodes.size(); ++id) {
    const NodeStorage& storage = plan.storage[id];
    NodeStore& node = nodes[id];
    node.table.reset(tiling.size, tiling_of_node(plan, id, text.size()).diagonals);
    if (storage.starts) node.starts.assign(text.size() + 1, 0);
    if (storage.ends) node.ends.assign(blocks * plan.form.nodes[id].max_length, {});
    node.first_rows.resize(blocks * storage.first_rows);
    node.last_columns.resize(storage.last_columns ? blocks : 0);
    node.has_first_rows.assign(blocks, 0);
    node.has_last_columns.assign(blocks, 0);
  }
  const std::size_t mask_count = plan.any_letter() + 1;
  letter_masks.assign(blocks * mask_count, {});
  for (std::size_t end = 1; end <= text.size(); ++end) {
    BitRow* block = &letter_masks[end / kTileSide * mask_count];
    for (const std::uint32_t mask : plan.masks_with_letter[text[end - 1]]) {
      block[mask].set(end % kTileSide);
    }
  }
  for (std::size_t block = 0; block < blocks; ++block) {
    letter_masks[block * mask_count + plan.any_letter()] =
        kernels::columns_before(static_cast<std::int64_t>(text.size() + 1 - block * kTileSide));
  }
}

}  // namespace gramatrix::strings::matrix
