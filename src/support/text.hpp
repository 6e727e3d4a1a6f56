#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace gramatrix {

/// For `next_code_point`, after a first byte that is not ASCII.
char32_t rest_of_code_point(unsigned char lead, std::string_view text, std::size_t& at);

/// Decodes the UTF-8 character at `text[at]` and advances `at`. A malformed byte is U+FFFD.
inline char32_t next_code_point(std::string_view text, std::size_t& at) {
  const auto lead = static_cast<unsigned char>(text[at++]);
  return lead < 0x80 ? lead : rest_of_code_point(lead, text, at);
}

void append_utf8(std::string& text, char32_t code_point);

std::size_t count_code_points(std::string_view text);

std::string_view trim(std::string_view text);

/// "; did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

/// `text` for the inside of a quoted label. Graphviz reads both backslash escapes and HTML
/// entities.
std::string dot_text(std::string_view text);

/// "1.5 GiB"
std::string format_bytes(std::uint64_t bytes);

/// Unlike `fmt::join`, it needs no header that is slow to compile.
template <typename Texts>
std::string with_separators(const Texts& texts, std::string_view separator) {
  std::string all;
  for (std::string_view before; const auto& text : texts) {
    all.append(std::exchange(before, separator)).append(text);
  }
  return all;
}

}  // namespace gramatrix
