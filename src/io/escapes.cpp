#include "io/escapes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace gramatrix::io {
namespace {

/// `text` with each byte that `is_special` picks replaced by what `escape` gives for it.
template <typename IsSpecial, typename Escape>
std::string escaped(std::string_view text, IsSpecial is_special, Escape escape) {
  const auto plain = std::ranges::find_if(text, is_special) - text.begin();
  std::string result(text.substr(0, plain));
  for (const char c : text.substr(plain)) {
    const auto byte = static_cast<unsigned char>(c);
    if (is_special(byte)) {
      result += escape(byte);
    } else {
      result += c;
    }
  }
  return result;
}

bool is_among(unsigned char byte, std::string_view set) {
  return set.find(static_cast<char>(byte)) != std::string_view::npos;
}

std::string backslash_code(unsigned char byte) {
  return {'\\', byte == '\t' ? 't' : byte == '\n' ? 'n' : byte == '\r' ? 'r' : '\\'};
}

std::string percent_code(unsigned char byte) { return fmt::format("%{:02X}", byte); }

}  // namespace

std::string gff3_seqid(std::string_view text) {
  const auto is_special = [](unsigned char c) {
    return c >= 0x80 || (std::isalnum(c) == 0 && !is_among(c, ".:^*$@!+_?-|"));
  };
  return escaped(text, is_special, percent_code);
}

std::string gff3_value(std::string_view text) {
  const auto is_special = [](unsigned char c) {
    return c < ' ' || c == 0x7F || is_among(c, "%;=&,");
  };
  return escaped(text, is_special, percent_code);
}

std::string field_text(std::string_view text) {
  return escaped(
      text, [](unsigned char c) { return c == '\\' || (c < ' ' && is_among(c, "\t\n\r")); },
      backslash_code);
}

std::string name_text(std::string_view text) {
  return escaped(
      text, [](unsigned char c) { return is_among(c, "\t\n\r"); }, backslash_code);
}

std::string json_text(std::string_view text) {
  return escaped(
      text, [](unsigned char c) { return c < ' ' || c == '"' || c == '\\'; },
      [](unsigned char c) {
        return c < ' ' ? fmt::format("\\u{:04x}", c) : fmt::format("\\{:c}", c);
      });
}

}  // namespace gramatrix::io
