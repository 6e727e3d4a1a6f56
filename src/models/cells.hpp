#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "support/counted_vector.hpp"

namespace gramatrix::models {

/// Scratch memory for kernels. It starts on a cache line, and a vector's worth may be read on
/// either side of it.
template <typename Cell>
class Cells {
 public:
  Cells(const Context& context, std::string_view what) : cells_(context, what) {}

  /// Returns room for `count` cells, which hold anything. Earlier pointers are then stale.
  Cell* make_room(std::size_t count) {
    if (cells_.size() < count + 3 * kLine) cells_.resize(count + 3 * kLine);
    const std::size_t past_line =
        reinterpret_cast<std::uintptr_t>(cells_.data()) / sizeof(Cell) % kLine;
    return cells_.data() + (2 * kLine - past_line);
  }

 private:
  static constexpr std::size_t kLine = 64 / sizeof(Cell);
  CountedVector<Cell> cells_;
};

}  // namespace gramatrix::models
