#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace gramatrix {

/// Finds items that are kept elsewhere, by their hashes. It holds only their numbers, in one array.
class HashIndex {
 public:
  /// The number that was added with `hash`, and for which `is_wanted` holds.
  template <typename Test>
  std::optional<std::uint32_t> find(std::uint64_t hash, const Test& is_wanted) const {
    if (slots_.empty()) return std::nullopt;
    for (std::size_t at = hash & mask(); slots_[at].number != kFree; at = (at + 1) & mask()) {
      const auto [low_bits, number] = slots_[at];
      if (low_bits == static_cast<std::uint32_t>(hash) && is_wanted(number)) return number;
    }
    return std::nullopt;
  }

  void add(std::uint64_t hash, std::uint32_t number) {
    if (2 * ++count_ > slots_.size()) grow();
    place({static_cast<std::uint32_t>(hash), number});
  }

 private:
  static constexpr std::uint32_t kFree = ~std::uint32_t{0};

  struct Slot {
    std::uint32_t low_bits = 0;
    std::uint32_t number = kFree;
  };

  std::size_t mask() const { return slots_.size() - 1; }

  void place(Slot slot) {
    std::size_t at = slot.low_bits & mask();
    while (slots_[at].number != kFree) at = (at + 1) & mask();
    slots_[at] = slot;
  }

  void grow() {
    const std::size_t size = std::max<std::size_t>(2 * slots_.size(), 64);
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(size))) {
      if (slot.number != kFree) place(slot);
    }
  }

  std::vector<Slot> slots_;
  std::size_t count_ = 0;
};

}  // namespace gramatrix
