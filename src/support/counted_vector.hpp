#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/context.hpp"

namespace gramatrix {

/// No index.
inline constexpr std::uint32_t kNone = 0xFFFFFFFF;

/// Indices stay below this, which leaves their top bit free for a tag.
inline constexpr std::uint32_t kMostItems = 0x7FFFFFFF;

/// A vector with 32-bit indices that asks the memory budget before it grows. It grows by `realloc`,
/// which remaps a large block: nothing is copied, faulted in again or held twice.
template <typename Item>
class CountedVector {
  static_assert(std::is_trivially_copy_constructible_v<Item> &&
                std::is_trivially_destructible_v<Item>);

 public:
  /// `what` completes "not enough memory for ...", and must outlive the vector.
  CountedVector(const Context& context, std::string_view what) : memory_(context, what) {}
  CountedVector(const Context& context, std::string_view what, std::size_t size, Item item)
      : memory_(context, what) {
    assign(size, item);
  }
  CountedVector(CountedVector&& other) noexcept
      : memory_(std::move(other.memory_)),
        items_(std::exchange(other.items_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  CountedVector& operator=(CountedVector&&) = delete;
  ~CountedVector() { std::free(items_); }

  std::uint32_t size() const { return static_cast<std::uint32_t>(size_); }
  bool empty() const { return size_ == 0; }
  Item& operator[](std::size_t at) { return items_[at]; }
  const Item& operator[](std::size_t at) const { return items_[at]; }
  Item& back() { return items_[size_ - 1]; }
  const Item& back() const { return items_[size_ - 1]; }
  Item* data() { return items_; }
  const Item* data() const { return items_; }
  Item* begin() { return items_; }
  Item* end() { return items_ + size_; }
  const Item* begin() const { return items_; }
  const Item* end() const { return items_ + size_; }

  /// Returns the index of the item.
  std::uint32_t push_back(Item item) {
    if (size_ == capacity_) grow(size_ + 1);
    std::construct_at(end(), item);
    return static_cast<std::uint32_t>(size_++);
  }
  Item pop_back() { return items_[--size_]; }

  void resize(std::size_t count, Item item = {}) {
    if (count > capacity_) grow(count);
    if (count > size_) std::uninitialized_fill(end(), items_ + count, item);
    size_ = count;
  }
  void assign(std::size_t count, Item item) {
    clear();
    resize(count, item);
  }
  void truncate(std::uint32_t count) { size_ = count; }
  void clear() { size_ = 0; }

 private:
  [[gnu::noinline]] void grow(std::size_t count) {
    if (count > kMostItems) {
      throw LimitError(std::string(memory_.what()) + " would have over 2^31 parts");
    }
    count = std::min<std::size_t>(std::max(count, size_ + size_ / 2 + 16), kMostItems);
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

}  // namespace gramatrix
