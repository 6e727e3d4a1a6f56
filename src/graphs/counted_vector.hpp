#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <string_view>
#include <type_traits>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/context.hpp"

namespace gramatrix::graphs {

/// A vector with 32-bit indices that asks the memory budget before it grows. It grows by `realloc`,
/// which remaps a large block: nothing is copied, faulted in again or held twice.
template <typename Item>
class CountedVector {
  static_assert(std::is_trivially_copy_constructible_v<Item> &&
                std::is_trivially_destructible_v<Item>);

 public:
  CountedVector(const Context& context, std::string_view what) : memory_(context, what) {}
  CountedVector(CountedVector&& other) noexcept
      : memory_(std::move(other.memory_)),
        items_(std::exchange(other.items_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  CountedVector& operator=(CountedVector&&) = delete;
  ~CountedVector() { std::free(items_); }

  std::uint32_t size() const { return static_cast<std::uint32_t>(size_); }
  bool empty() const { return size_ == 0; }
  Item& operator[](std::uint32_t at) { return items_[at]; }
  const Item& operator[](std::uint32_t at) const { return items_[at]; }
  Item* begin() { return items_; }
  Item* end() { return items_ + size_; }
  const Item* begin() const { return items_; }
  const Item* end() const { return items_ + size_; }

  /// Returns the index of the item.
  std::uint32_t push_back(Item item) {
    if (size_ == capacity_) reserve(size_ + 1);
    std::construct_at(end(), item);
    return static_cast<std::uint32_t>(size_++);
  }

  Item pop_back() { return items_[--size_]; }

  void resize(std::size_t count, Item item = {}) {
    if (count > capacity_) reserve(count);
    if (count > size_) std::uninitialized_fill(end(), items_ + count, item);
    size_ = count;
  }

  void clear() { size_ = 0; }

 private:
  [[gnu::noinline]] void reserve(std::size_t count) {
    constexpr std::size_t kMostItems = ~0U - 1;
    if (count > kMostItems) throw LimitError("the query needs a table of over 2^32 entries");
    count = std::min(std::max(count, size_ + size_ / 2 + 16), kMostItems);
    memory_.resize(count * sizeof(Item));
    void* items = std::realloc(static_cast<void*>(items_), count * sizeof(Item));
    if (items == nullptr) throw std::bad_alloc();
    items_ = static_cast<Item*>(items);
    capacity_ = count;
  }

  Reservation memory_;
  Item* items_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace gramatrix::graphs
