#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "support/counted_vector.hpp"

namespace gramatrix::forests {

/// Appends to the list of `count` items from `first` on, which is one of many in `items`. A list
/// has room up to the next power of two, and moves to the end when that is full.
template <typename Item>
void append_doubling(CountedVector<Item>& items, std::uint32_t& first, std::uint32_t& count,
                     const Item& item) {
  if (count == 0 || std::has_single_bit(count)) {
    const std::uint32_t moved = items.size();
    items.resize(std::size_t{moved} + std::max(1U, 2 * count));
    std::copy_n(items.begin() + first, count, items.begin() + moved);
    first = moved;
  }
  items[first + count++] = item;
}

}  // namespace gramatrix::forests
