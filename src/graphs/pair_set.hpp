#pragma once

#include <cstdint>
#include <vector>

#include "support/context.hpp"
#include "support/hash.hpp"

namespace gramatrix::graphs {

/// A set of (tag, from, to) that remembers its order of arrival, so that it is its own work list,
/// and that chains the entries of each row and each column.
class PairSet {
 public:
  static constexpr std::uint32_t kEnd = ~0U;

  struct Entry {
    std::uint32_t tag;
    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t next_in_row = kEnd;
    std::uint32_t next_in_column = kEnd;
  };

  explicit PairSet(const Context& context) : memory_(context, "the pairs found so far") { grow(); }

  std::uint32_t size() const { return static_cast<std::uint32_t>(entries_.size()); }
  Entry operator[](std::uint32_t at) const { return entries_[at]; }

  bool contains(std::uint32_t tag, std::uint32_t from, std::uint32_t to) const {
    return slots_[slot(slots_, tag, from, to)] != kEnd;
  }
  void insert(std::uint32_t tag, std::uint32_t from, std::uint32_t to);

  /// Calls `visit(to)` for the entries that the row had at the call. `visit` may insert.
  template <typename Visit>
  void each_in_row(std::uint32_t tag, std::uint32_t from, Visit visit) const {
    for (auto at = rows_[slot(rows_, tag, from, kEnd)]; at != kEnd; at = entries_[at].next_in_row) {
      visit(std::uint32_t{entries_[at].to});
    }
  }

  template <typename Visit>
  void each_in_column(std::uint32_t tag, std::uint32_t to, Visit visit) const {
    for (auto at = columns_[slot(columns_, tag, kEnd, to)]; at != kEnd;
         at = entries_[at].next_in_column) {
      visit(std::uint32_t{entries_[at].from});
    }
  }

 private:
  using Table = std::vector<std::uint32_t>;

  /// Where an entry with this key is, or would go. kEnd matches any vertex.
  std::size_t slot(const Table& table, std::uint32_t tag, std::uint32_t from,
                   std::uint32_t to) const {
    const std::size_t mask = table.size() - 1;
    std::size_t at = hash_mix(hash_mix(tag, std::uint64_t{from} << 32 | to), 0) & mask;
    for (; table[at] != kEnd; at = (at + 1) & mask) {
      const Entry& entry = entries_[table[at]];
      if (entry.tag == tag && (from == kEnd || entry.from == from) &&
          (to == kEnd || entry.to == to)) {
        break;
      }
    }
    return at;
  }

  void link(std::uint32_t at);
  void grow();

  Reservation memory_;
  std::vector<Entry> entries_;
  Table slots_, rows_, columns_;
};

}  // namespace gramatrix::graphs
