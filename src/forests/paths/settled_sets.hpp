#pragma once

#include <cstdint>

#include "forests/forest.hpp"
#include "support/hash.hpp"

namespace gramatrix::forests {

/// The vertices that a search has settled, in many sets that share one block of memory. A set is a
/// hash table while it is small, and a bit for every vertex once that takes little more room.
class SettledSets {
 public:
  SettledSets(Vertex vertex_count, const Context& context)
      : bitmap_words_(vertex_count / 32 + 1),
        sets_(context, kPathSearch),
        words_(context, kPathSearch, 1, kNone) {}

  /// Sets are numbered from 0.
  void add_set() { sets_.push_back({}); }

  bool contains(std::uint32_t number, Vertex vertex) const {
    const Set& set = sets_[number];
    if (set.is_bitmap()) return (words_[set.first + vertex / 32] >> vertex % 32 & 1) != 0;
    return words_[slot_of(set, vertex)] == vertex;
  }

  void prefetch(std::uint32_t number, Vertex vertex) const {
    const Set& set = sets_[number];
    __builtin_prefetch(&words_[set.first + (set.is_bitmap() ? vertex / 32 : 0)]);
  }

  /// Returns whether the vertex is new.
  bool insert(std::uint32_t number, Vertex vertex) {
    if (contains(number, vertex)) return false;
    Set& set = sets_[number];
    if (!set.is_bitmap() && 2 * ++set.size > set.slots) grow(set);
    put(set, vertex);
    return true;
  }

 private:
  /// A table is at most half full. All empty sets share word 0, which stays free.
  struct Set {
    std::uint32_t first = 0;  ///< In `words_`.
    std::uint32_t slots = 1;  ///< A power of two, or 0 for a bitmap.
    std::uint32_t size = 0;   ///< Of a table.

    bool is_bitmap() const { return slots == 0; }
  };

  std::uint32_t slot_of(const Set& set, Vertex vertex) const {
    std::uint32_t slot = hash_mix(0, vertex) & (set.slots - 1);
    while (words_[set.first + slot] != vertex && words_[set.first + slot] != kNone) {
      slot = (slot + 1) & (set.slots - 1);
    }
    return set.first + slot;
  }

  void put(const Set& set, Vertex vertex) {
    if (set.is_bitmap()) {
      words_[set.first + vertex / 32] |= 1U << vertex % 32;
    } else {
      words_[slot_of(set, vertex)] = vertex;
    }
  }

  [[gnu::noinline]] void grow(Set& set) {
    constexpr std::uint32_t kGrowth = 4;
    const Set old = set;
    set.first = words_.size();
    set.slots = old.slots * kGrowth < bitmap_words_ / kGrowth ? old.slots * kGrowth : 0;
    words_.resize(std::size_t{set.first} + (set.is_bitmap() ? bitmap_words_ : set.slots),
                  set.is_bitmap() ? 0 : kNone);
    for (std::uint32_t at = old.first; at < old.first + old.slots; ++at) {
      if (words_[at] != kNone) put(set, words_[at]);
    }
  }

  std::uint32_t bitmap_words_;
  CountedVector<Set> sets_;
  CountedVector<std::uint32_t> words_;
};

}  // namespace gramatrix::forests
