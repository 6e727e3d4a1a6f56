#include <algorithm>

#include "grammar/letters.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {

Letter LetterCodes::of_code_point(char32_t code_point) const {
  if (code_point < 0x80) return by_byte[code_point];
  if (range_starts.empty()) return other();
  return range_letters[std::ranges::upper_bound(range_starts, code_point) - range_starts.begin() -
                       1];
}

Letter LetterCodes::of_token(std::string_view token) const {
  const auto entry = by_token.find(std::string(token));
  return entry == by_token.end() ? other() : entry->second;
}

std::vector<Letter> LetterCodes::encode(std::string_view text,
                                        std::vector<std::size_t>* offsets) const {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  const bool tokens = alphabet == Alphabet::Tokens;
  const auto next_start = [&](std::size_t at) {
    return tokens ? text.find_first_not_of(kSpace, at) : at;
  };
  std::vector<Letter> letters;
  if (!tokens) letters.reserve(text.size());
  for (std::size_t at = next_start(0); at < text.size(); at = next_start(at)) {
    if (offsets != nullptr) offsets->push_back(at);
    if (tokens) {
      const std::size_t end = std::min(text.find_first_of(kSpace, at), text.size());
      letters.push_back(of_token(text.substr(at, end - at)));
      at = end;
    } else if (alphabet == Alphabet::Text && static_cast<unsigned char>(text[at]) >= 0x80) {
      letters.push_back(of_code_point(next_code_point(text, at)));
    } else {
      letters.push_back(by_byte[static_cast<unsigned char>(text[at++])]);
    }
  }
  return letters;
}

}  // namespace gramatrix::grammar
