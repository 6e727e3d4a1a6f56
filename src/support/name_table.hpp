#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "support/huge_pages.hpp"

namespace gramatrix {

/// Numbers distinct strings from 0, in their order of arrival.
class NameTable {
 public:
  /// A place in a hash table with linear probing, of which at most half is taken. With the hash at
  /// hand, a probe passes other names without reading them, and the table grows without hashing.
  struct Slot {
    std::uint32_t hash;
    std::uint32_t entry;  ///< The name's number plus 1, or 0 if the slot is free.
  };
  struct Arrays {
    LargeVector<char> text;
    LargeVector<std::uint64_t> starts = LargeVector<std::uint64_t>(1);
    LargeVector<Slot> slots = LargeVector<Slot>(16);
  };
  static constexpr std::uint32_t kUnknown = 0xFFFFFFFF;

  /// Saved graphs hold slots, so another hash would be another version of their format.
  static std::uint32_t hash_of(std::string_view name);

  std::uint32_t size() const { return static_cast<std::uint32_t>(arrays_.starts.size() - 1); }
  std::string_view operator[](std::uint32_t id) const {
    return {arrays_.text.data() + arrays_.starts[id], arrays_.starts[id + 1] - arrays_.starts[id]};
  }

  /// The number of `name`, which is added if it is new.
  std::uint32_t add(std::string_view name);
  std::optional<std::uint32_t> find(std::string_view name) const {
    const std::uint32_t entry = arrays_.slots[slot_of(name, hash_of(name))].entry;
    return entry == 0 ? std::nullopt : std::optional(entry - 1);
  }

  /// The number of each name, or kUnknown. In a table that outgrows the cache this is several times
  /// faster than `find`, because the cache misses of many names overlap.
  void find_all(std::span<const std::string_view> names, std::span<std::uint32_t> ids) const;

  std::uint64_t bytes() const {
    return arrays_.text.capacity() + 8 * (arrays_.starts.capacity() + arrays_.slots.capacity());
  }

  const Arrays& arrays() const { return arrays_; }
  Arrays release() && { return std::move(arrays_); }

 private:
  /// Where `name` is, or else the free slot that it would take.
  std::size_t slot_of(std::string_view name, std::uint32_t hash) const;
  void grow();

  Arrays arrays_;
};

}  // namespace gramatrix
