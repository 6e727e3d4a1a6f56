#include "notations/descriptors/rnamotif_lexer.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

bool is_include(std::string_view comment) {
  constexpr std::string_view kWord = "include";
  comment = trim(comment.substr(1));
  return comment.starts_with(kWord) &&
         trim(comment.substr(kWord.size())).find_first_of("\"'<") == 0;
}

}  // namespace

bool RnamotifLexer::at_name() const {
  return start_ < text_.size() && std::isalpha(static_cast<unsigned char>(text_[start_])) != 0;
}

bool RnamotifLexer::at_number() const {
  const std::size_t digit = text_.substr(start_).starts_with('.') ? start_ + 1 : start_;
  return digit < text_.size() && text_[digit] >= '0' && text_[digit] <= '9';
}

void RnamotifLexer::advance() {
  while (true) {
    start_ = end_of(text_.find_first_not_of(" \t\r\n\f", end_));
    end_ = end_of_token();
    if (!token().starts_with('#') || is_include(token())) return;
  }
}

std::size_t RnamotifLexer::end_of_token() const {
  if (start_ == text_.size()) return start_;
  const char first = text_[start_];
  if (first == '#') return end_of(text_.find('\n', start_));
  if (first == '"' || first == '\'') {
    const std::size_t last = end_of(text_.find_first_of(std::string{first, '\n'}, start_ + 1));
    return text_.substr(last).starts_with(first) ? last + 1 : last;
  }
  if (at_number()) {
    double ignored = 0;
    return std::from_chars(&text_[start_], text_.data() + text_.size(), ignored).ptr - text_.data();
  }
  std::size_t end = start_;
  if (at_name()) {
    while (end < text_.size() &&
           (std::isalnum(static_cast<unsigned char>(text_[end])) != 0 || text_[end] == '_')) {
      ++end;
    }
    return end;
  }
  next_code_point(text_, end);
  const bool is_operator = std::string_view("+-*/%").find(first) != std::string_view::npos;
  return is_operator && text_.substr(end).starts_with('=') ? end + 1 : end;
}

}  // namespace gramatrix::notations::descriptors
