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

std::vector<std::string> token_or_residue_names(const grammar::LetterCodes& codes,
                                                std::span<const std::uint32_t> letters) {
  std::vector<std::string_view> tokens(codes.by_token.size());
  for (const auto& [token, letter] : codes.by_token) tokens[letter] = token;
  std::vector<std::string> names;
  for (const std::uint32_t letter : letters) {
    names.push_back(
        letter < tokens.size()
            ? grammar::literal(tokens[letter])
            : character_name(std::ranges::find(codes.by_byte, letter) - codes.by_byte.begin()));
  }
  return names;
}

}  // namespace

std::vector<std::string> letter_names(const grammar::LetterCodes& codes,
                                      std::span<const std::uint32_t> letters,
                                      std::string_view end) {
  const auto unnamed = std::ranges::lower_bound(letters, codes.other());
  const std::span<const std::uint32_t> named(letters.begin(), unnamed);
  std::vector<std::string> names = codes.alphabet == Alphabet::Text
                                       ? range_names(codes, named)
                                       : token_or_residue_names(codes, named);
  for (auto at = unnamed; at != letters.end(); ++at) {
    names.emplace_back(*at == codes.other() ? "any other letter" : end);
  }
  return names;
}

std::string as_alternatives(std::span<const std::string> names) {
  constexpr std::size_t kMostBytes = 240;
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::size_t left = names.size() - i;
    if (list.size() > kMostBytes && left > 1)
      return fmt::format("{} or one of {} more", list, left);
    list += (i == 0 ? "" : left == 1 ? " or " : ", ") + names[i];
  }
  return list;
}

}  // namespace gramatrix::forests
