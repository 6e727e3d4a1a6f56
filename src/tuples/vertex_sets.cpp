#include "tuples/vertex_sets.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::tuples {

void VertexSets::clear() {
  sets_.clear();
  cells_.clear();
  waiting_.clear();
  served_ = 0;
}

void VertexSets::add(std::uint32_t set, Word word) {
  if (sets_[set].size != 0) return add(set, {&word, 1});
  sets_[set].first = cells_.push_back({word.index, word.bits, word.bits});
  sets_[set].size = 1;
  note_news(set);
}

void VertexSets::add(std::uint32_t set, std::span<const Word> words) {
  GRAMATRIX_ASSERT(std::ranges::is_sorted(words, {}, &Word::index));
  Cell* cell = cells_.begin() + sets_[set].first;
  Cell* const end = cell + sets_[set].size;
  std::uint64_t gained = 0;
  std::uint32_t missing = 0;
  for (const Word word : words) {
    if (cell != end && cell->index < word.index) {
      // Indices are distinct, so the word's cell is no further on than it would be in a full row.
      Cell* const furthest = std::min(cell + (word.index - cell->index), end - 1);
      cell = furthest->index == word.index
                 ? furthest
                 : std::ranges::lower_bound(cell, furthest + 1, word.index, {}, &Cell::index);
    }
    if (cell == end || cell->index != word.index) {
      ++missing;
      continue;
    }
    const std::uint64_t news = word.bits & ~cell->all;
    cell->all |= news;
    cell->fresh |= news;
    gained |= news;
    ++cell;
  }
  if (missing != 0) insert_missing(sets_[set], words, missing);
  if (gained != 0 || missing != 0) note_news(set);
}

void VertexSets::grow(Set& set, std::uint32_t size) {
  if (set.size == 0 || size > std::bit_ceil<std::uint32_t>(set.size)) {
    const std::uint32_t first = cells_.size();
    cells_.resize(std::size_t{first} + std::bit_ceil(size));
    std::copy_n(cells_.begin() + set.first, set.size, cells_.begin() + first);
    set.first = first;
  }
  set.size = size;
}

/// Merges from the end, in place.
void VertexSets::insert_missing(Set& set, std::span<const Word> words, std::uint32_t missing) {
  std::uint32_t unmoved = set.size;
  grow(set, unmoved + missing);
  Cell* const cells = cells_.begin() + set.first;
  for (auto word = words.rbegin(); missing != 0; ++word) {
    for (; unmoved != 0 && cells[unmoved - 1].index > word->index; --unmoved)
      cells[unmoved - 1 + missing] = cells[unmoved - 1];
    if (unmoved == 0 || cells[unmoved - 1].index != word->index)
      cells[unmoved + --missing] = {word->index, word->bits, word->bits};
  }
}

std::uint32_t VertexSets::take_news(std::vector<Word>& news) {
  if (served_ == waiting_.size()) return kNone;
  const std::uint32_t set = waiting_[served_++];
  if (served_ > waiting_.size() / 2) {
    std::copy(waiting_.begin() + served_, waiting_.end(), waiting_.begin());
    waiting_.truncate(waiting_.size() - std::exchange(served_, 0));
  }
  sets_[set].is_waiting = 0;
  news.clear();
  for (Cell& cell : std::span(cells_.begin() + sets_[set].first, sets_[set].size)) {
    if (cell.fresh != 0) news.push_back({cell.index, std::exchange(cell.fresh, 0)});
  }
  return set;
}

void VertexSets::copy_old(std::uint32_t set, std::vector<Word>& old) const {
  old.clear();
  for (const Cell& cell : std::span(cells_.begin() + sets_[set].first, sets_[set].size)) {
    if (cell.all != cell.fresh) old.push_back({cell.index, cell.all & ~cell.fresh});
  }
}

}  // namespace gramatrix::tuples
