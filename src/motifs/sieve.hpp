#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

#include "kernels/bit_rows.hpp"
#include "motifs/ladder.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::motifs {

/// A set of positions of a text: those p for which bit p + `shift` of a row is set.
struct Mask {
  std::uint32_t row = 0;  ///< Row 0 is all ones.
  int shift = 0;
  double density = 1;  ///< Expected in random bases.

  bool is_everywhere() const { return row == 0; }
};

/// The find stage: bit operations on whole rows that leave, for each boundary, the positions at
/// which it may lie. They come from the fixed letters of the patterns, carried along the elements
/// in both directions, and from the columns of helices with short loops.
///
/// A mask never lacks a position of a valid placement. Every bit that such a position depends on
/// lies within the placement, so what rows hold beyond the text is of no account, and short records
/// can be sieved as one text.
class Sieve {
 public:
  /// No mask is shifted further. What is further apart has little to say about each other.
  static constexpr int kReach = 1024;

  /// Letters that follow each other in a pattern, at a distance from each end of its element.
  struct Word {
    std::uint32_t element = 0;
    Mask starts;
    int length = 0;
    Range from_start;      ///< From the start of the element to the start of the word.
    Range to_end;          ///< From the start of the word to the end of the element.
    bool is_exact = true;  ///< `starts` tests all that its atoms ask of their least counts.
  };

  /// A `kernels::RowTest` with the row that it writes.
  struct Pass {
    std::vector<Mask> required;
    std::vector<Mask> wanted;
    unsigned most_missing = 0;
    bool merges = false;
    std::uint32_t out = 0;
    bool is_decisive = false;  ///< Each placement has a bit in its row, and many texts have none.
  };

  /// What `narrow_by` would bring.
  struct Forecast {
    double loads = 0;  ///< Of rows, for each position.
    double kept = 1;   ///< The share of positions.
  };

  Sieve(const Descriptor& descriptor, const Distances& distances);

  const std::vector<Word>& words() const { return words_; }
  Mask boundary(std::uint32_t index) const { return boundaries_[index]; }
  /// The letters that stand for one of the bases in `set`.
  Mask bases(unsigned set);

  static constexpr Mask base(unsigned index) { return {kFirstBaseRow + index, 0, 0.25}; }

  /// Keeps only those ends of the strand `five` at which the last columns of `ladder` can pair, and
  /// only those positions of the boundary `seed` that have such an end at one of the `offsets`.
  void narrow_by(const Ladder& ladder, std::uint32_t seed, Range offsets);
  static std::optional<Forecast> forecast(const Ladder& ladder);

  const std::vector<Pass>& passes() const { return passes_; }
  std::uint32_t row_count() const { return row_count_; }

 private:
  /// After the row of ones come one of zeros and one for each base.
  static constexpr std::uint32_t kNowhereRow = 1;
  static constexpr std::uint32_t kFirstBaseRow = 2;

  void add_words(std::uint32_t element, const grammar::StrandPattern& pattern, Range lengths);
  Mask add_pass(Pass pass, double density);
  Mask both(Mask a, Mask b);
  /// The positions p such that `mask` has one of p + `offsets`, which all have one sign.
  Mask near(Mask mask, Range offsets);
  void add_pairs(const Ladder& ladder, int distance, std::uint32_t out);

  std::vector<Word> words_;
  std::vector<Mask> boundaries_;
  std::array<std::optional<Mask>, 16> bases_;
  std::vector<Pass> passes_;
  std::uint32_t row_count_;
};

/// One strand of a text, with the rows of a sieve. It belongs to one thread.
class SievedText {
 public:
  /// How many positions `bits` gives.
  static constexpr int kLanes = 56;

  /// With `ambiguous_match`, an ambiguity code stands for its bases, and otherwise for none.
  SievedText(const Sieve& sieve, bool ambiguous_match, const Context& context);

  /// With `reverse`, it takes the reverse complement of `text`. Returns false if that has no
  /// placement, and then the rows are not all made.
  [[nodiscard]] bool load(std::string_view text, bool reverse);

  const char* letters() const { return letters_.data(); }
  const std::uint8_t* bases() const { return sets_.data(); }

  /// In its lowest kLanes bits or more, `mask` from `position` on. That may be outside the text by
  /// the length of a helix.
  std::uint64_t bits(const Mask& mask, int position) const {
    const std::size_t bit = bit_of(mask) + position;
    std::uint64_t word = 0;
    std::memcpy(&word, reinterpret_cast<const char*>(rows_.data()) + bit / 8, sizeof word);
    return word >> bit % 8;
  }
  bool has(const Mask& mask, int position) const { return (bits(mask, position) & 1) != 0; }

 private:
  /// On each side of a row.
  static constexpr std::size_t kMarginWords = 40;
  static_assert(kMarginWords * 64 > Sieve::kReach + Descriptor::kMaxHelixLength + 256);

  std::size_t bit_of(const Mask& mask) const {
    return (mask.row * stride_ + kMarginWords) * 64 + mask.shift;
  }
  std::uint64_t* row(std::uint32_t index) { return &rows_[index * stride_ + kMarginWords]; }
  void run(const Sieve::Pass& pass, std::size_t words);

  const Sieve& sieve_;
  std::array<std::uint8_t, 32> sets_by_letter_{};
  std::array<char, 256> complements_{};
  CountedVector<char> letters_;
  CountedVector<std::uint8_t> sets_;
  CountedVector<std::uint64_t> rows_;
  std::size_t stride_ = 0;  ///< In words.
  std::vector<kernels::ShiftedRow> operands_;
};

}  // namespace gramatrix::motifs
