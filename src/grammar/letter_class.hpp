#pragma once

#include <vector>

#include "grammar/rules.hpp"

/// Terminals of the kind `Class`: one letter out of a set of characters. Their text holds the first
/// and the last character of each range.
namespace gramatrix::grammar {

inline constexpr char32_t kLastCharacter = 0x10FFFF;

struct CharacterRange {
  char32_t first;
  char32_t last;

  auto operator<=>(const CharacterRange&) const = default;
};

using CharacterSet = std::vector<CharacterRange>;

/// Ascending, with no two ranges that touch.
CharacterSet normalised(CharacterSet set);

CharacterSet complement(const CharacterSet& set);

/// `set` with each ASCII letter in both cases.
CharacterSet in_both_cases(CharacterSet set);

/// One letter of `set`, or no word if it is empty.
ExprId letter_class(Builder& builder, const CharacterSet& set, const Location& where);

/// The characters that a class, a range or a literal of one letter takes in text.
CharacterSet characters_of(const Terminal& terminal);

/// Whether it is a class such as `[^AC]`. In DNA and protein, that is any letter but those named.
bool is_negated_class(const Terminal& terminal);

/// The characters that a class lists: for a negated one, those that it leaves out.
CharacterSet named_characters(const Terminal& terminal);

}  // namespace gramatrix::grammar
