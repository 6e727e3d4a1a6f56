#include "support/name_table.hpp"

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

/// Every edge hashes its label, and most labels are a few bytes, for which `std::hash` is slow.
/// The last piece overlaps the one before it.
std::uint64_t hash_of_name(std::string_view name) {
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
  return hash_mix(hash_mix(hash, last), 0);
}

}  // namespace

std::size_t NameTable::slot_of(std::string_view name) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = hash_of_name(name) & mask;
  while (slots_[slot] != 0 && (*this)[slots_[slot] - 1] != name) slot = (slot + 1) & mask;
  return slot;
}

std::uint32_t NameTable::add(std::string_view name) {
  const std::size_t slot = slot_of(name);
  if (slots_[slot] != 0) return slots_[slot] - 1;
  if (size() == 1U << 31) throw LimitError("the graph has more than 2147483648 names");
  text_.append(name);
  starts_.push_back(text_.size());
  slots_[slot] = size();
  if (2 * std::size_t{size()} > slots_.size()) {
    slots_.assign(2 * slots_.size(), 0);
    for (std::uint32_t id = 0; id < size(); ++id) slots_[slot_of((*this)[id])] = id + 1;
  }
  return size() - 1;
}

std::optional<std::uint32_t> NameTable::find(std::string_view name) const {
  const std::uint32_t entry = slots_[slot_of(name)];
  return entry == 0 ? std::nullopt : std::optional(entry - 1);
}

}  // namespace gramatrix
