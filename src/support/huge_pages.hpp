#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace gramatrix {

/// Asks the kernel to back a block with huge pages, if it is large enough to hold some.
void prefer_huge_pages(void* block, std::size_t bytes);

/// For an array of megabytes that is used at random: with huge pages it takes 512 times fewer page
/// faults to fill, and its addresses stay in the TLB.
template <typename Item>
struct HugePageAllocator {
  using value_type = Item;

  HugePageAllocator() = default;
  template <typename Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}

  Item* allocate(std::size_t count) {
    Item* const items = std::allocator<Item>().allocate(count);
    prefer_huge_pages(items, count * sizeof(Item));
    return items;
  }
  void deallocate(Item* items, std::size_t count) {
    std::allocator<Item>().deallocate(items, count);
  }
  bool operator==(const HugePageAllocator&) const = default;
};

template <typename Item>
using LargeVector = std::vector<Item, HugePageAllocator<Item>>;

}  // namespace gramatrix
