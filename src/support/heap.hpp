#pragma once

#include <algorithm>
#include <functional>

#include "support/counted_vector.hpp"

namespace gramatrix {

/// A priority queue within the memory budget. The least item comes first.
template <typename Item>
class Heap {
 public:
  Heap(const Context& context, std::string_view what) : items_(context, what) {}

  bool empty() const { return items_.empty(); }
  const Item& top() const { return items_[0]; }

  void push(Item item) {
    items_.push_back(item);
    std::push_heap(items_.begin(), items_.end(), std::greater<>());
  }

  Item pop() {
    std::pop_heap(items_.begin(), items_.end(), std::greater<>());
    return items_.pop_back();
  }

 private:
  CountedVector<Item> items_;
};

}  // namespace gramatrix
