#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "gramatrix/error.hpp"
#include "support/context.hpp"

namespace gramatrix::graphs {

/// A vector with 32-bit indices that asks the memory budget before it grows.
template <typename Item>
class CountedVector {
 public:
  CountedVector(const Context& context, std::string_view what) : memory_(context, what) {}

  std::uint32_t size() const { return static_cast<std::uint32_t>(items_.size()); }
  bool empty() const { return items_.empty(); }
  Item& operator[](std::uint32_t at) { return items_[at]; }
  const Item& operator[](std::uint32_t at) const { return items_[at]; }
  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }

  /// Returns the index of the item.
  std::uint32_t push_back(const Item& item) {
    if (items_.size() == items_.capacity()) reserve(items_.size() + 1);
    items_.push_back(item);
    return size() - 1;
  }

  Item pop_back() {
    const Item item = items_.back();
    items_.pop_back();
    return item;
  }

  void resize(std::size_t count, const Item& item = {}) {
    if (count > items_.capacity()) reserve(count);
    items_.resize(count, item);
  }

  void clear() { items_.clear(); }

 private:
  void reserve(std::size_t count) {
    constexpr std::size_t kMostItems = ~0U - 1;
    if (count > kMostItems) throw LimitError("the query needs a table of over 2^32 entries");
    count = std::min(std::max({count, 2 * items_.size(), std::size_t{16}}), kMostItems);
    memory_.resize(count * sizeof(Item));
    items_.reserve(count);
  }

  Reservation memory_;
  std::vector<Item> items_;
};

}  // namespace gramatrix::graphs
