#include "graphs/pair_set.hpp"

#include <algorithm>
#include <utility>

#include "gramatrix/error.hpp"

namespace gramatrix::graphs {

void PairSet::insert(std::uint32_t tag, std::uint32_t from, std::uint32_t to) {
  if (contains(tag, from, to)) return;
  if (2 * entries_.size() == slots_.size()) grow();
  entries_.push_back({tag, from, to});
  link(size() - 1);
}

void PairSet::link(std::uint32_t at) {
  Entry& entry = entries_[at];
  slots_[slot(slots_, entry.tag, entry.from, entry.to)] = at;
  entry.next_in_row = std::exchange(rows_[slot(rows_, entry.tag, entry.from, kEnd)], at);
  entry.next_in_column = std::exchange(columns_[slot(columns_, entry.tag, kEnd, entry.to)], at);
}

void PairSet::grow() {
  const std::size_t capacity = std::max<std::size_t>(32, 2 * entries_.size());
  if (capacity >= kEnd) throw LimitError("too many pairs for this engine; use --algorithm matrix");
  memory_.resize(capacity * (sizeof(Entry) + 6 * sizeof(std::uint32_t)));
  slots_ = rows_ = columns_ = Table();
  entries_.reserve(capacity);
  for (Table* table : {&slots_, &rows_, &columns_}) *table = Table(2 * capacity, kEnd);
  for (std::uint32_t at = 0; at < size(); ++at) link(at);
}

}  // namespace gramatrix::graphs
