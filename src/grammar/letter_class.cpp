#include "grammar/letter_class.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace gramatrix::grammar {

CharacterSet normalised(CharacterSet set) {
  std::ranges::sort(set);
  CharacterSet result;
  for (const CharacterRange range : set) {
    if (result.empty() || result.back().last + 1 < range.first) result.push_back(range);
    result.back().last = std::max(result.back().last, range.last);
  }
  return result;
}

CharacterSet complement(const CharacterSet& set) {
  CharacterSet result;
  char32_t next = 0;
  for (const CharacterRange range : normalised(set)) {
    if (next < range.first) result.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastCharacter) result.push_back({next, kLastCharacter});
  return result;
}

CharacterSet in_both_cases(CharacterSet set) {
  constexpr char32_t kCaseBit = 0x20;
  for (const CharacterRange range : CharacterSet(set)) {
    for (const CharacterRange letters : {CharacterRange{'A', 'Z'}, CharacterRange{'a', 'z'}}) {
      const char32_t first = std::max(range.first, letters.first);
      const char32_t last = std::min(range.last, letters.last);
      if (first <= last) set.push_back({first ^ kCaseBit, last ^ kCaseBit});
    }
  }
  return set;
}

ExprId letter_class(Builder& builder, const CharacterSet& set, const Location& where) {
  if (set.empty()) return builder.nothing();
  Terminal terminal{.kind = Terminal::Kind::Class, .where = where};
  for (const CharacterRange range : normalised(set)) {
    append_utf8(terminal.text, range.first);
    append_utf8(terminal.text, range.last);
  }
  return builder.terminal(terminal);
}

CharacterSet characters_of(const Terminal& terminal) {
  CharacterSet set;
  for (std::size_t at = 0; at < terminal.text.size();) {
    const char32_t first = next_code_point(terminal.text, at);
    set.push_back({first, at < terminal.text.size() ? next_code_point(terminal.text, at) : first});
  }
  return set;
}

bool is_negated_class(const Terminal& terminal) {
  return terminal.kind == Terminal::Kind::Class &&
         characters_of(terminal).back().last == kLastCharacter;
}

CharacterSet named_characters(const Terminal& terminal) {
  return is_negated_class(terminal) ? complement(characters_of(terminal)) : characters_of(terminal);
}

}  // namespace gramatrix::grammar
