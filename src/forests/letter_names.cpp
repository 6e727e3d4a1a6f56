#include "forests/letter_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grammar/printer.hpp"
#include "support/text.hpp"

namespace gramatrix::forests {
namespace {

std::string character_name(char32_t code_point) {
  // Controls, surrogates, private use and the like, which a range may well end in.
  const bool is_unprintable = (code_point >= 0x80 && code_point <= 0xA0) || code_point >= 0xE0000 ||
                              (code_point >= 0xD7FF && code_point < 0xF900) ||
                              (code_point & 0xFFFE) == 0xFFFE;
  if (is_unprintable) return fmt::format("'\\u{{{:x}}}'", std::uint32_t{code_point});
  std::string text;
  append_utf8(text, code_point);
  return grammar::literal(text);
}

std::vector<std::string> range_names(const grammar::LetterCodes& codes,
                                     std::span<const std::uint32_t> letters) {
  const auto is_listed = [&](std::size_t range) {
    return std::ranges::binary_search(letters, codes.range_letters[range]);
  };
  std::vector<std::string> names;
  // The last range is above every terminal, so it is never listed.
  for (std::size_t range = 0; range < codes.range_starts.size(); ++range) {
    if (!is_listed(range)) continue;
    const char32_t first = codes.range_starts[range];
    while (is_listed(range + 1)) ++range;
    const char32_t last = codes.range_starts[range + 1] - 1;
    if (last - first > 2) {
      names.push_back(character_name(first) + ".." + character_name(last));
    } else {
      for (char32_t each = first; each <= last; ++each) names.push_back(character_name(each));
    }
  }
  return names;
}

std::string letter_name(const grammar::LetterCodes& codes, std::uint32_t letter) {
  for (const auto& [token, code] : codes.by_token) {
    if (code == letter) return grammar::literal(token);
  }
  return character_name(std::ranges::find(codes.by_byte, letter) - codes.by_byte.begin());
}

}  // namespace

std::vector<std::string> letter_names(const grammar::LetterCodes& codes,
                                      std::span<const std::uint32_t> letters,
                                      std::string_view end) {
  const auto unnamed = std::ranges::lower_bound(letters, codes.other());
  const std::span<const std::uint32_t> named(letters.begin(), unnamed);
  std::vector<std::string> names;
  if (codes.alphabet == Alphabet::Text) {
    names = range_names(codes, named);
  } else {
    for (const std::uint32_t letter : named) names.push_back(letter_name(codes, letter));
  }
  for (auto at = unnamed; at != letters.end(); ++at) {
    names.emplace_back(*at == codes.other() ? "any other letter" : end);
  }
  return names;
}

}  // namespace gramatrix::forests
