#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "grammar/letters.hpp"

namespace gramatrix::grammar {

/// A few rare words of which each word of a grammar holds one, and the way down to them.
struct Anchors {
  static constexpr std::size_t kMostWords = 16;

  /// What is known of one expression.
  struct Place {
    std::vector<std::uint32_t> words;  ///< One is in each of its words. Ascending; may be empty.
    /// If the expression is one letter, the index of its set in `letter_sets`.
    std::optional<std::uint32_t> letter;
    bool is_word = false;  ///< It is just the one of `words`.

    /// In a sequence or conjunction, the children [first, end) that hold the anchor. With
    /// `children_are_word` they spell it, and otherwise there is one.
    std::uint32_t first = 0;
    std::uint32_t end = 0;
    bool children_are_word = false;
  };

  std::vector<LetterSet> letter_sets;
  std::vector<std::vector<std::uint32_t>> words;  ///< Each a row of `letter_sets`.
  std::vector<Place> places;                      ///< By expression.
};

/// The anchors that are rarest in a text with these `frequencies` of letters. Nothing if the
/// grammar is recursive, nests very deep, or has no words that are worth looking for.
std::optional<Anchors> find_anchors(const LetterGrammar& grammar,
                                    std::span<const double> frequencies);

/// The grammar of one of the words.
LetterGrammar word_grammar(const Anchors& anchors, std::uint32_t word, const LetterCodes& codes);

}  // namespace gramatrix::grammar
