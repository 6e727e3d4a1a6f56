#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "support/assert.hpp"
#include "support/huge_pages.hpp"

namespace gramatrix::graphs {

/// Vouches for bytes that come from outside, each block when it is first read. So opening a mapped
/// file costs nothing, and no damaged byte reaches an engine. Threads may share it.
class BlockGuard {
 public:
  static constexpr std::size_t kBlockBytes = 4096;

  explicit BlockGuard(std::size_t bytes) : passed_(bytes / kBlockBytes / 64 + 1) {}
  virtual ~BlockGuard() = default;

  /// Throws an InputError unless the bytes from `begin` up to `end` are sound.
  void require(std::size_t begin, std::size_t end) const {
    for (std::size_t block = begin / kBlockBytes; block * kBlockBytes < end; ++block) {
      const std::uint64_t bit = std::uint64_t{1} << block % 64;
      if ((passed_[block / 64].load(std::memory_order_relaxed) & bit) != 0) continue;
      check(block);
      passed_[block / 64].fetch_or(bit, std::memory_order_relaxed);
    }
  }

  /// Throws the InputError that tells of damage.
  [[noreturn]] virtual void fail() const = 0;

 private:
  virtual void check(std::size_t block) const = 0;

  mutable std::vector<std::atomic<std::uint64_t>> passed_;
};

/// An immutable array, in memory of its own or in a guarded file. Copies share the items.
template <typename Item>
class StoredArray {
 public:
  StoredArray() = default;
  explicit StoredArray(LargeVector<Item> items) {
    const auto owned = std::make_shared<const LargeVector<Item>>(std::move(items));
    items_ = *owned;
    owner_ = owned;
  }
  /// `guard` also keeps `items` alive.
  StoredArray(std::span<const Item> items, std::shared_ptr<const BlockGuard> guard)
      : items_(items), guard_(guard.get()), owner_(std::move(guard)) {}

  std::size_t size() const { return items_.size(); }

  /// The bounds may themselves come from a guarded array.
  std::span<const Item> slice(std::size_t begin, std::size_t end) const {
    if (guard_ != nullptr) {
      if (begin > end || end > size()) guard_->fail();
      guard_->require(begin * sizeof(Item), end * sizeof(Item));
    }
    GRAMATRIX_ASSERT(begin <= end && end <= size());
    return {items_.data() + begin, end - begin};
  }
  Item operator[](std::size_t at) const { return slice(at, at + 1)[0]; }
  std::span<const Item> all() const { return slice(0, size()); }

  void prefetch(std::size_t at) const { __builtin_prefetch(items_.data() + at); }

  /// A mapped file counts for nothing: its pages are the kernel's to drop.
  std::uint64_t bytes() const { return guard_ == nullptr ? items_.size_bytes() : 0; }

 private:
  std::span<const Item> items_;
  const BlockGuard* guard_ = nullptr;
  std::shared_ptr<const void> owner_;
};

}  // namespace gramatrix::graphs
