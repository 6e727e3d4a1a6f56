#include <algorithm>
#include <array>

#include "grammar/letters.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

std::vector<Letter> encode_tokens(const LetterCodes& codes, std::string_view text,
                                  std::vector<std::size_t>* offsets) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  // The last token seen with each cheap hash, which spares most looks in `by_token`.
  std::array<std::pair<std::string_view, Letter>, 256> recent{};
  std::vector<Letter> letters;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    std::size_t hash = 0;
    for (; at < text.size() && !is_space(text[at]); ++at) hash = hash * 31 + text[at];
    if (at == start) continue;
    if (offsets != nullptr) offsets->push_back(start);
    const std::string_view token = text.substr(start, at - start);
    auto& entry = recent[hash % recent.size()];
    if (entry.first != token) entry = {token, codes.of_token(token)};
    letters.push_back(entry.second);
  }
  return letters;
}

}  // namespace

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
  if (alphabet == Alphabet::Tokens) return encode_tokens(*this, text, offsets);
  std::vector<Letter> letters;
  letters.reserve(text.size());
  for (std::size_t at = 0; at < text.size();) {
    if (offsets != nullptr) offsets->push_back(at);
    if (alphabet == Alphabet::Text && static_cast<unsigned char>(text[at]) >= 0x80) {
      letters.push_back(of_code_point(next_code_point(text, at)));
    } else {
      letters.push_back(by_byte[static_cast<unsigned char>(text[at++])]);
    }
  }
  return letters;
}

}  // namespace gramatrix::grammar
