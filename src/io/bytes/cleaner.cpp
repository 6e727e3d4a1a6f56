#include "io/bytes/cleaner.hpp"

#include <algorithm>
#include <utility>

#include "kernels/text.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

/// Bytes 0x80 to 0x9F. The others are as in Unicode.
constexpr std::u16string_view kWindows1252 =
    u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D"
    u"\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD"
    u"\u017E\u0178";

/// The length of the UTF-8 character that starts `text`, or 0 if there is none.
std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const std::size_t length = byte(0) >= 0xF0 ? 4 : byte(0) >= 0xE0 ? 3 : 2;
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (byte(0) == 0xE0 && byte(1) < 0xA0) || (byte(0) == 0xF0 && byte(1) < 0x90);
  const bool no_code = (byte(0) == 0xED && byte(1) > 0x9F) || (byte(0) == 0xF4 && byte(1) > 0x8F);
  return overlong || no_code ? 0 : length;
}

}  // namespace

std::string_view Cleaner::clean(std::string_view block) {
  clean_.clear();
  first_guess_ = std::string::npos;
  held_ += block;
  std::string_view text = held_;
  while (!text.empty()) {
    if (std::exchange(after_carriage_return_, false) && text[0] == '\n') text.remove_prefix(1);
    std::string_view line = keeps_carriage_returns_ ? text : text.substr(0, text.find('\r'));
    text.remove_prefix(line.size());
    if (kernels::is_plain_ascii(line)) clean_ += std::exchange(line, {});
    while (!line.empty()) {
      if (static_cast<unsigned char>(line[0]) < 0x80) {
        clean_ += line[0];
        line.remove_prefix(1);
      } else if (!take_character(line, block.empty() || !text.empty())) {
        held_ = std::string(line);
        return clean_;
      }
    }
    if (text.empty()) break;
    clean_ += '\n';
    text.remove_prefix(1);
    after_carriage_return_ = true;
  }
  held_.clear();
  return clean_;
}

bool Cleaner::take_character(std::string_view& text, bool at_end) {
  if (const std::size_t length = utf8_length(text); length != 0) {
    // Files joined with `cat` have byte-order marks in the middle too.
    if (!text.starts_with("\xEF\xBB\xBF")) clean_ += text.substr(0, length);
    text.remove_prefix(length);
    return true;
  }
  if (text.size() < 4 && !at_end) return false;
  first_guess_ = std::min(first_guess_, clean_.size());
  const auto byte = static_cast<unsigned char>(text[0]);
  append_utf8(clean_, byte < 0xA0 ? kWindows1252[byte - 0x80] : byte);
  text.remove_prefix(1);
  return true;
}

}  // namespace gramatrix::io
