#pragma once

#include <algorithm>
#include <cctype>
#include <string>
#include <string_view>

/// Takes lines apart. Each `take_` function removes what it returns from the front of `text`.
namespace gramatrix::io {

inline bool is_blank(char byte) {
  return static_cast<unsigned char>(byte) <= ' ' && (byte == ' ' || (byte >= '\t' && byte <= '\r'));
}

/// The first word; empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  const char* begin = text.begin();
  while (begin != text.end() && is_blank(*begin)) ++begin;
  const char* end = begin;
  while (end != text.end() && !is_blank(*end)) ++end;
  text = {end, text.end()};
  return {begin, end};
}

/// What comes before the first `separator`, which is removed too.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

inline std::string_view take_line(std::string_view& text) { return take_until(text, '\n'); }

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool is_number(std::string_view word) {
  return !word.empty() && word.find_first_not_of("0123456789") == std::string_view::npos;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

}  // namespace gramatrix::io
