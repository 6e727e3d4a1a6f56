#include "kernels/tile_matrix.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace gramatrix::kernels {
namespace {

constexpr std::uint64_t kSmallSlab = 256 << 10;
constexpr std::uint64_t kHugePage = 2 << 20;

/// A large table takes huge pages, since page faults would cost more than filling it.
std::uint64_t next_slab_bytes(std::uint64_t held) {
  return held < kHugePage / 2 ? kSmallSlab : kHugePage;
}

Tile* shared_full_tile() {
  static Tile full = [] {
    Tile tile{};
    for (BitRow& row : tile.rows) row.words.fill(~std::uint64_t{0});
    summarise(tile);
    return tile;
  }();
  return &full;
}

}  // namespace

Tile* TilePool::take() {
  const std::scoped_lock lock(mutex_);
  if (unused_.empty()) grow();
  Tile* tile = unused_.back();
  unused_.pop_back();
  return tile;
}

void TilePool::give_back(Tile* tile) {
  const std::scoped_lock lock(mutex_);
  unused_.push_back(tile);
}

void TilePool::stock_up() {
  const std::uint64_t round = context_.threads() * kHugePage;
  const std::uint64_t bytes = (memory_.bytes() / 16 / round + 1) * round;
  const bool is_affordable = memory_.bytes() >= 2 * round && 4 * bytes <= context_.memory_left();
  if (context_.threads() == 1 || !is_affordable || unused_.size() * sizeof(Tile) > bytes / 2)
    return;
  const std::size_t first = slabs_.size();
  for (std::uint64_t added = 0; added < bytes; added += kHugePage) grow();
  context_.parallel_for(slabs_.size() - first, [&](std::size_t k) { slabs_[first + k]->ones = 0; });
}

std::uint64_t TilePool::memory_for(std::uint64_t tiles) {
  constexpr std::uint64_t kPastAnyMachine = std::uint64_t{1} << 48;
  const std::uint64_t bytes = std::min(tiles, kPastAnyMachine) * sizeof(Tile);
  return bytes + bytes / 32 + next_slab_bytes(bytes + kSmallSlab);
}

void TilePool::grow() {
  const std::uint64_t bytes = next_slab_bytes(memory_.bytes());
  memory_.resize(memory_.bytes() + bytes);
  void* memory = std::aligned_alloc(bytes == kHugePage ? kHugePage : alignof(Tile), bytes);
  if (memory == nullptr) throw std::bad_alloc();
  slabs_.emplace_back(static_cast<Tile*>(memory));
#ifdef MADV_HUGEPAGE
  if (bytes == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  for (std::size_t i = bytes / sizeof(Tile); i-- > 0;) unused_.push_back(slabs_.back().get() + i);
}

void TileMatrix::reset(std::uint32_t size, std::uint32_t diagonals) {
  for (Tile*& tile : tiles_) release(tile);
  size_ = size;
  diagonals_ = std::min(size, diagonals);
  tiles_.resize(std::size_t{size_} * diagonals_);
}

Tile& TileMatrix::open(std::uint32_t row, std::uint32_t column) {
  Tile*& tile = tiles_[index(row, column)];
  if (tile == nullptr) {
    tile = pool_->take();
    tile->rows = {};
  }
  return *tile;
}

void TileMatrix::seal(std::uint32_t row, std::uint32_t column) {
  Tile*& tile = tiles_[index(row, column)];
  summarise(*tile);
  const std::uint32_t ones = tile->ones;
  if (ones == 0 || ones == kTileSide * kTileSide) release(tile);
  if (ones == kTileSide * kTileSide) tile = shared_full_tile();
}

void TileMatrix::erase(std::uint32_t row, std::uint32_t column) {
  if (has_room_for(row, column)) release(tiles_[index(row, column)]);
}

void TileMatrix::release(Tile*& tile) {
  if (tile != nullptr && tile != shared_full_tile()) pool_->give_back(tile);
  tile = nullptr;
}

}  // namespace gramatrix::kernels
