#include "support/name_table.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "gramatrix/error.hpp"
#include "support/hash.hpp"

namespace gramatrix {
namespace {

template <typename Piece>
std::uint64_t piece_at(const char* bytes) {
  Piece piece = 0;
  std::memcpy(&piece, bytes, sizeof piece);
  return piece;
}

}  // namespace

// Every edge hashes its label, and most labels are a few bytes, for which `std::hash` is slow.
// The last piece overlaps the one before it.
std::uint32_t NameTable::hash_of(std::string_view name) {
  const char* const first = name.data();
  const std::size_t size = name.size();
  std::uint64_t hash = size, last = 0;
  if (size >= 8) {
    for (std::size_t at = 0; at + 8 < size; at += 8) {
      hash = hash_mix(hash, piece_at<std::uint64_t>(first + at));
    }
    last = piece_at<std::uint64_t>(first + size - 8);
  } else if (size >= 4) {
    last = piece_at<std::uint32_t>(first) << 32 | piece_at<std::uint32_t>(first + size - 4);
  } else {
    for (const unsigned char c : name) last = last << 8 | c;
  }
  return static_cast<std::uint32_t>(hash_mix(hash_mix(hash, last), 0));
}

std::size_t NameTable::slot_of(std::string_view name, std::uint32_t hash) const {
  const std::size_t mask = arrays_.slots.size() - 1;
  for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot slot = arrays_.slots[at];
    if (slot.entry == 0 || (slot.hash == hash && (*this)[slot.entry - 1] == name)) return at;
  }
}

std::uint32_t NameTable::add(std::string_view name) {
  const std::uint32_t hash = hash_of(name);
  Slot& slot = arrays_.slots[slot_of(name, hash)];
  if (slot.entry != 0) return slot.entry - 1;
  if (size() == (1U << 31) - 1) throw LimitError("the graph has more than 2147483647 names");
  arrays_.text.insert(arrays_.text.end(), name.begin(), name.end());
  arrays_.starts.push_back(arrays_.text.size());
  slot = {hash, size()};
  if (2 * std::size_t{size()} > arrays_.slots.size()) grow();
  return size() - 1;
}

void NameTable::grow() {
  LargeVector<Slot> slots(2 * arrays_.slots.size());
  const std::size_t mask = slots.size() - 1;
  for (const Slot slot : arrays_.slots) {
    if (slot.entry == 0) continue;
    std::size_t at = slot.hash & mask;
    while (slots[at].entry != 0) at = (at + 1) & mask;
    slots[at] = slot;
  }
  arrays_.slots = std::move(slots);
}

// A look-up reads a slot, then a start, then the text. Each step is taken for a whole group of
// names, and prefetches what the next one reads.
void NameTable::find_all(std::span<const std::string_view> names,
                         std::span<std::uint32_t> ids) const {
  constexpr std::size_t kGroup = 64;
  const std::size_t mask = arrays_.slots.size() - 1;
  std::array<std::uint32_t, kGroup> hashes = {};
  for (std::size_t first = 0; first < names.size(); first += kGroup) {
    const std::size_t end = std::min(first + kGroup, names.size());
    for (std::size_t i = first; i < end; ++i) {
      hashes[i - first] = hash_of(names[i]);
      __builtin_prefetch(&arrays_.slots[hashes[i - first] & mask]);
    }
    for (std::size_t i = first; i < end; ++i) {
      const std::uint32_t hash = hashes[i - first];
      std::size_t at = hash & mask;
      while (arrays_.slots[at].hash != hash && arrays_.slots[at].entry != 0) at = (at + 1) & mask;
      ids[i] = arrays_.slots[at].entry - 1;  // A free slot gives kUnknown.
      if (ids[i] != kUnknown) __builtin_prefetch(&arrays_.starts[ids[i]]);
    }
    for (std::size_t i = first; i < end; ++i) {
      if (ids[i] == kUnknown) continue;
      const std::string_view candidate = (*this)[ids[i]];
      __builtin_prefetch(candidate.data());
      __builtin_prefetch(candidate.data() + candidate.size());
    }
    for (std::size_t i = first; i < end; ++i) {
      if (ids[i] == kUnknown || (*this)[ids[i]] == names[i]) continue;
      ids[i] = find(names[i]).value_or(kUnknown);  // Another name has the same hash.
    }
  }
}

}  // namespace gramatrix
