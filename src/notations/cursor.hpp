#pragma once

#include <memory>
#include <string_view>

#include "notations/vocabulary.hpp"

namespace gramatrix::notations {

constexpr bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii_letter(char32_t c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
constexpr bool is_space(char32_t c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/// A place in the text of a grammar, for readers that descend without a list of tokens.
class Cursor {
 public:
  explicit Cursor(std::shared_ptr<const Source> source)
      : source_(std::move(source)), text_(source_->text) {}

  /// Over the stretch `part` only.
  explicit Cursor(const Location& part)
      : source_(part.source),
        text_(std::string_view(source_->text).substr(0, part.offset + part.length)),
        at_(part.offset) {}

  std::size_t offset() const { return at_; }
  void seek(std::size_t offset) { at_ = offset; }
  std::string_view rest() const { return text_.substr(at_); }
  bool at_end() const { return at_ == text_.size(); }
  bool at(std::string_view text) const { return rest().starts_with(text); }

  /// A byte, or 0 past the end.
  char32_t peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? static_cast<unsigned char>(text_[at_ + ahead]) : 0;
  }

  /// The next character. There must be one.
  char32_t take();

  /// Moves over `text` if it comes next.
  bool skip(std::string_view text) {
    if (!at(text)) return false;
    at_ += text.size();
    return true;
  }

  /// Moves over the bytes that `accepts`, and returns them.
  template <typename Predicate>
  std::string_view take_while(Predicate accepts) {
    const std::size_t start = at_;
    while (!at_end() && accepts(peek())) ++at_;
    return text_.substr(start, at_ - start);
  }

  /// Stops before the line break.
  std::string_view take_line() {
    return take_while([](char32_t c) { return c != '\n'; });
  }

  /// The text between `open`, which comes next, and `close`. Fails if `what` has no end, which must
  /// be on the same line if `close` is a quote.
  std::string_view take_between(std::string_view open, std::string_view close,
                                std::string_view what);

  /// A whole number of at most `most`, which `what` names in the message if it is greater.
  std::uint32_t take_number(int base, std::uint32_t most, std::string_view what);

  /// From `start` up to here.
  Location since(std::size_t start) const {
    return {source_, static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(at_ - start)};
  }
  Location here() const { return {source_, static_cast<std::uint32_t>(at_)}; }

  [[noreturn]] void fail_expecting(std::string_view expected) const;

  /// Counts one level of nesting while it lives, since readers and passes recurse on each.
  class Nested {
   public:
    explicit Nested(Cursor& cursor);
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    ~Nested() { --cursor_.depth_; }

   private:
    Cursor& cursor_;
  };

 private:
  std::shared_ptr<const Source> source_;
  std::string_view text_;
  std::size_t at_ = 0;
  std::uint32_t depth_ = 0;
};

/// Removes the first line from `text`, and returns it without its line break.
std::string_view pop_line(std::string_view& text);

}  // namespace gramatrix::notations
