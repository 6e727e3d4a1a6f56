#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "grammar/anchors.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::strings::anchored {

/// A grammar with what an anchored search needs to know of it.
struct AnchoredGrammar {
  AnchoredGrammar(const grammar::Rules& rules, grammar::Anchors found, std::uint32_t letter_count);

  grammar::Rules rules;
  grammar::Anchors anchors;
  std::vector<std::vector<bool>> takes;  ///< By letter set and letter.
  /// By expression: whether it is small and has no `&` or `!`, so that it can take a whole set of
  /// starts at once.
  std::vector<bool> is_simple;
};

/// Reads a text in one direction, and tells where an expression can end if it starts at given
/// positions. Backwards, position 0 is the end of the text, and sequences run from last to first.
///
/// Sets of positions are bit vectors, so a letter is a mask and a shift. What is not simple is
/// worked out for each start by itself, and remembered, since the pairs of a helix share what they
/// enclose.
class Reach {
 public:
  /// A set of positions. It lasts until `start_over`. Its first and last words are not 0.
  struct Row {
    std::uint32_t first_word = 0;
    std::uint32_t words = 0;
    std::uint32_t offset = 0;

    bool empty() const { return words == 0; }
  };

  Reach(const AnchoredGrammar& grammar, bool backwards, const Context& context);

  void read(std::span<const grammar::Letter> text);
  /// Forgets all rows. From now on no position is above `limit`, which is within the text.
  void start_over(std::uint32_t limit);

  Row single(std::uint32_t position);
  Row ends(grammar::ExprId id, Row starts);
  /// Of these expressions in a row, given from first to last.
  Row ends(std::span<const grammar::ExprId> parts, Row starts);
  Row either(Row a, Row b);
  Row both(Row a, Row b);

  /// Ascending. `take` may make rows.
  template <typename Take>
  void for_each(Row row, const Take& take) const {
    for (std::uint32_t i = 0; i < row.words; ++i) {
      for (std::uint64_t left = words_[row.offset + i]; left != 0; left &= left - 1) {
        take((row.first_word + i) * 64 + std::countr_zero(left));
      }
    }
  }

  /// Roughly in nanoseconds.
  std::uint64_t work() const { return work_; }

 private:
  Row ends_from(grammar::ExprId id, std::uint32_t start);
  Row compose(const grammar::Expr& expr, Row starts);
  Row step(std::uint32_t set, Row starts);
  Row run(std::uint32_t set, std::uint32_t min, std::uint32_t max, Row starts);
  Row repeat(const grammar::Expr& expr, Row starts);
  Row without(Row a, Row b);

  /// A row of zeros for the positions from `first` to `last`, as far as the limit.
  Row blank(std::uint64_t first, std::uint64_t last);
  void fill(Row row, std::uint64_t first, std::uint64_t last);
  Row trimmed(Row row);
  std::uint64_t word_of(Row row, std::uint32_t index) const {
    return index - row.first_word < row.words ? words_[row.offset + index - row.first_word] : 0;
  }
  /// The positions before a letter of `set`.
  std::uint64_t plane(std::uint32_t set, std::uint32_t index);

  const AnchoredGrammar& grammar_;
  bool backwards_;
  const Context& context_;
  std::span<const grammar::Letter> text_;
  std::uint32_t limit_ = 0;
  std::uint64_t work_ = 0;

  CountedVector<std::uint64_t> words_;
  TripleIndex known_;  ///< An expression and a start.
  CountedVector<Row> rows_;

  /// Planes are made a word at a time, where an anchor is near, and kept in a small cache.
  struct PlaneWord {
    std::uint32_t set = kNone;
    std::uint32_t index = 0;
    std::uint64_t bits = 0;
  };
  std::vector<PlaneWord> planes_;
};

}  // namespace gramatrix::strings::anchored
