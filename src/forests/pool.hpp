#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/context.hpp"

namespace gramatrix::forests {

inline constexpr std::uint32_t kNone = 0xFFFFFFFF;

/// Indices stay below this, which leaves their top bit free for a tag.
inline constexpr std::uint32_t kMostItems = 0x7FFFFFFF;

/// A growing array that counts against the memory budget. It grows with `realloc`, which moves a
/// large block without copying it, so the peak is never twice the size.
template <typename Item>
class Pool {
  static_assert(std::is_trivially_copyable_v<Item>);

 public:
  /// `what` completes "not enough memory for ...".
  Pool(const Context& context, std::string_view what) : reservation_(context, what), what_(what) {}
  Pool(const Context& context, std::string_view what, std::size_t size, Item value)
      : Pool(context, what) {
    assign(size, value);
  }
  Pool(Pool&& other) noexcept
      : reservation_(std::move(other.reservation_)),
        what_(other.what_),
        items_(std::exchange(other.items_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  Pool& operator=(Pool&&) = delete;
  ~Pool() { std::free(items_); }

  /// Returns the index of the new item.
  std::uint32_t add(Item item) {
    if (size_ == capacity_) reserve(std::size_t{size_} + size_ / 2 + 16);
    items_[size_] = item;
    return size_++;
  }

  Item pop() { return items_[--size_]; }
  void truncate(std::uint32_t size) { size_ = size; }
  void clear() { size_ = 0; }

  void assign(std::size_t size, Item value) {
    if (size > capacity_) reserve(size);
    size_ = static_cast<std::uint32_t>(size);
    std::fill_n(items_, size_, value);
  }

  std::uint32_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Item& operator[](std::size_t index) { return items_[index]; }
  const Item& operator[](std::size_t index) const { return items_[index]; }
  Item& back() { return items_[size_ - 1]; }
  Item* begin() { return items_; }
  Item* end() { return items_ + size_; }
  const Item* begin() const { return items_; }
  const Item* end() const { return items_ + size_; }

 private:
  [[gnu::noinline]] void reserve(std::size_t capacity) {
    if (capacity > kMostItems) throw LimitError(std::string(what_) + " has too many parts");
    reservation_.resize(capacity * sizeof(Item));
    void* const grown = std::realloc(items_, capacity * sizeof(Item));
    if (grown == nullptr) throw std::bad_alloc();
    items_ = static_cast<Item*>(grown);
    capacity_ = static_cast<std::uint32_t>(capacity);
  }

  Reservation reservation_;
  std::string_view what_;
  Item* items_ = nullptr;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
};

}  // namespace gramatrix::forests
