#include "grammar/names.hpp"

#include "support/text.hpp"

namespace gramatrix::grammar {

bool is_name_letter(char32_t c) {
  if (c < 0x80)
    return c == '_' || (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  return c >= 0xC0 && (c < 0x2000 || c > 0x303F) && c != 0xFFFD && c != 0xFEFF;
}

bool is_name(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    if (!is_name_letter(next_code_point(text, at))) return false;
  }
  return text.find_first_not_of("0123456789") != std::string_view::npos;
}

bool is_epsilon(std::string_view name) {
  return name == "eps" || name == "epsilon" || name == "ε" || name == "ϵ";
}

std::string lower_case(std::string_view name) {
  std::string lower(name);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
  return lower;
}

bool resembles_epsilon(std::string_view name) {
  const std::string lower = lower_case(name);
  return is_epsilon(lower) || lower == "empty" || lower == "lambda" || lower == "nil";
}

}  // namespace gramatrix::grammar
