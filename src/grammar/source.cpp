#include "grammar/source.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

/// The text before a location on its line, and from it to the end of the line.
std::pair<std::string_view, std::string_view> split_line(const Location& where) {
  const std::string_view text = where.source->text;
  std::string_view before = text.substr(0, where.offset);
  const std::string_view after = text.substr(before.size());
  before.remove_prefix(before.rfind('\n') + 1);
  return {before, after.substr(0, after.find('\n'))};
}

/// A piece of a line as one column a character, without bytes that a terminal would act on.
std::string printable(std::string_view text) {
  std::string shown;
  for (std::size_t at = 0; at < text.size();) {
    const char32_t c = next_code_point(text, at);
    append_utf8(shown, c < ' ' || c == 0x7F ? U' ' : c);
  }
  return shown;
}

}  // namespace

std::string locate(const Location& where, std::string_view message) {
  if (!where.source) return std::string(message);
  const std::string_view text = std::string_view(where.source->text).substr(0, where.offset);
  return fmt::format("{}:{}:{}: {}", where.source->name, std::ranges::count(text, '\n') + 1,
                     count_code_points(split_line(where).first) + 1, message);
}

std::string describe(const Location& where, std::string_view message) {
  if (!where.source) return std::string(message);
  constexpr std::size_t kShown = 70;
  const auto [before, after] = split_line(where);
  const std::string left = printable(before.substr(std::max(before.size(), kShown) - kShown));
  const std::string_view right = after.substr(0, kShown);
  const std::size_t width = count_code_points(right.substr(0, where.length));
  return fmt::format("{}\n  {}{}\n  {}^{}", locate(where, message), left, printable(right),
                     std::string(count_code_points(left), ' '),
                     std::string(std::max<std::size_t>(width, 1) - 1, '~'));
}

void fail(const Location& where, std::string_view message) {
  throw InputError(describe(where, message));
}

}  // namespace gramatrix::grammar
