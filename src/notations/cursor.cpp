#include "notations/cursor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "grammar/printer.hpp"
#include "support/text.hpp"

namespace gramatrix::notations {

char32_t Cursor::take() { return next_code_point(text_, at_); }

std::string_view Cursor::take_between(std::string_view open, std::string_view close,
                                      std::string_view what) {
  const std::size_t first = at_ + open.size();
  const std::size_t last = text_.find(close, first);
  const std::string_view inside = text_.substr(first, last - first);
  const bool is_quote = close == "'" || close == "\"";
  if (last == std::string_view::npos || (is_quote && inside.find('\n') != std::string_view::npos)) {
    fail(here(), fmt::format("this {} never ends", what));
  }
  at_ = last + close.size();
  return inside;
}

std::uint32_t Cursor::take_number(int base, std::uint32_t most, std::string_view what) {
  const std::size_t start = at_;
  std::uint32_t value = kUnbounded;
  const char* const first = text_.data() + at_;
  at_ += std::from_chars(first, text_.data() + text_.size(), value, base).ptr - first;
  if (at_ == start) fail_expecting(base == 16 ? "a hexadecimal number" : "a number");
  if (value <= most) return value;
  throw LimitError(describe(since(start), fmt::format("a {} is at most {}", what, most)));
}

void Cursor::fail_expecting(std::string_view expected) const {
  if (at_end() || peek() == '\n') {
    fail(here(),
         fmt::format("expected {} before the end{}", expected, at_end() ? "" : " of the line"));
  }
  std::size_t after = at_;
  next_code_point(text_, after);
  fail(here(),
       fmt::format("expected {}, not {}", expected, literal(text_.substr(at_, after - at_))));
}

Cursor::Nested::Nested(Cursor& cursor) : cursor_(cursor) {
  if (++cursor.depth_ <= kMaxNesting) return;
  throw LimitError(
      describe(cursor.here(), fmt::format("expressions nest more than {} deep", kMaxNesting)));
}

std::string_view pop_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace gramatrix::notations
