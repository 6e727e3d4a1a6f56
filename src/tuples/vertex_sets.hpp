#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graphs/matrix/rows.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::tuples {

using graphs::Word;

/// Growing sets of vertices, each of which knows the members that have yet to be passed on. A set
/// is the non-zero words of a row of a Boolean matrix, so a union joins 64 tuples at a time. The
/// rows of `graphs/matrix` are immutable and hashed, which does not pay for the millions of small
/// sets of a chart.
class VertexSets {
 public:
  VertexSets(const Context& context, std::string_view what)
      : sets_(context, what), cells_(context, what), waiting_(context, what) {}

  /// Sets are numbered from 0.
  void add_set() { sets_.push_back({}); }
  void clear();

  void add(std::uint32_t set, Word word);
  /// The words ascend.
  void add(std::uint32_t set, std::span<const Word> words);

  /// The set that has waited longest with new members, or kNone. They go to `news`, and are old
  /// from then on.
  std::uint32_t take_news(std::vector<Word>& news);
  void copy_old(std::uint32_t set, std::vector<Word>& old) const;

 private:
  struct Cell {
    std::uint32_t index;  ///< As in `Word`.
    std::uint64_t all;
    std::uint64_t fresh;
  };

  /// Its cells ascend. They have room up to the next power of two.
  struct Set {
    std::uint32_t first = 0;
    std::uint32_t size : 31 = 0;
    std::uint32_t is_waiting : 1 = 0;
  };

  void grow(Set& set, std::uint32_t size);
  void insert_missing(Set& set, std::span<const Word> words, std::uint32_t missing);
  void note_news(std::uint32_t set) {
    if (sets_[set].is_waiting == 0) waiting_.push_back(set);
    sets_[set].is_waiting = 1;
  }

  CountedVector<Set> sets_;
  CountedVector<Cell> cells_;
  CountedVector<std::uint32_t> waiting_;  ///< A queue, from `served_` on.
  std::uint32_t served_ = 0;
};

}  // namespace gramatrix::tuples
