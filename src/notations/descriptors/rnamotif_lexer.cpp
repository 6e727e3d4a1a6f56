#include "notations/descriptors/rnamotif_lexer.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cctype>
#include <charconv>
#include <filesystem>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

constexpr std::size_t kMaxIncludeDepth = 10;
constexpr std::size_t kMaxIncludes = 100;

constexpr std::array<std::string_view, 15> kLongOperators = {
    "+=", "-=", "*=", "/=", "%=", "==", "!=", "<=", ">=", "=~", "!~", "&&", "||", "++", "--"};

/// What follows `#include` on a line; empty for any other comment.
std::string_view included_by(std::string_view comment) {
  constexpr std::string_view kWord = "include";
  comment = trim(comment.substr(1));
  if (!comment.starts_with(kWord)) return {};
  comment = trim(comment.substr(kWord.size()));
  return comment.find_first_of("\"'<") == 0 ? comment : std::string_view();
}

}  // namespace

bool RnamotifLexer::at_name() const {
  return start_ < text_.size() && std::isalpha(static_cast<unsigned char>(text_[start_])) != 0;
}

bool RnamotifLexer::at_number() const {
  const std::size_t digit = text_.substr(start_).starts_with('.') ? start_ + 1 : start_;
  return digit < text_.size() && text_[digit] >= '0' && text_[digit] <= '9';
}

bool RnamotifLexer::at_include() const {
  return (start_ == 0 || text_[start_ - 1] == '\n') && !included_by(token()).empty();
}

void RnamotifLexer::advance() {
  do {
    start_ = end_of(text_.find_first_not_of(" \t\r\n\f", end_));
    end_ = end_of_token();
  } while (token().starts_with('#') && !at_include());
}

std::size_t RnamotifLexer::end_of_token() const {
  if (start_ == text_.size()) return start_;
  const char first = text_[start_];
  if (first == '#') return end_of(text_.find('\n', start_));
  std::size_t end = start_;
  if (first == '"' || first == '\'') {
    do {
      end = end_of(text_.find_first_of(std::string{first, '\n'}, end + 1));
    } while (text_.substr(end).starts_with(first) && text_[end - 1] == '\\');
    return text_.substr(end).starts_with(first) ? end + 1 : end;
  }
  if (at_number()) {
    double ignored = 0;
    return std::from_chars(&text_[start_], text_.data() + text_.size(), ignored).ptr - text_.data();
  }
  if (at_name()) {
    while (end < text_.size() &&
           (std::isalnum(static_cast<unsigned char>(text_[end])) != 0 || text_[end] == '_')) {
      ++end;
    }
    return end;
  }
  if (std::ranges::count(kLongOperators, text_.substr(start_, 2)) != 0) return start_ + 2;
  next_code_point(text_, end);
  return end;
}

RnamotifTokens::RnamotifTokens(const std::shared_ptr<const Source>& source,
                               const FileFinder& find_file)
    : find_file_(&find_file), files_{{source, RnamotifLexer(source->text)}} {
  settle();
}

Location RnamotifTokens::here() const {
  const File& file = files_.back();
  return {file.source, file.lexer.offset(), static_cast<std::uint32_t>(token().size())};
}

bool RnamotifTokens::at_assignment() const {
  return token() == "=" || (token().ends_with('=') && token().find_first_of("+-*/%") == 0);
}

std::string RnamotifTokens::take() {
  std::string text(token());
  files_.back().lexer.advance();
  settle();
  return text;
}

std::string RnamotifTokens::take_string() {
  if (!at_string()) fail_expected("a quoted string");
  const Location where = here();
  const std::string text = take();
  if (text.size() < 2 || text.back() != text[0]) fail(where, "this string has no closing quote");
  return text.substr(1, text.size() - 2);
}

void RnamotifTokens::expect(std::string_view text) {
  if (!skip(text)) fail_expected(fmt::format("'{}'", text));
}

void RnamotifTokens::fail_expected(std::string_view what) const {
  fail(here(), token().empty() ? fmt::format("expected {} before the end", what)
                               : fmt::format("expected {}, not '{}'", what, token()));
}

void RnamotifTokens::settle() {
  while (token().starts_with('#') || (token().empty() && files_.size() > 1)) {
    if (token().empty()) {
      files_.pop_back();
    } else {
      include();
    }
  }
}

void RnamotifTokens::include() {
  const Location where = here();
  const std::string_view quoted = included_by(token());
  const std::size_t end = quoted.find(quoted[0] == '<' ? '>' : quoted[0], 1);
  if (end == std::string_view::npos) fail(where, "the name of this file has no closing quote");
  if (files_.size() == kMaxIncludeDepth || ++included_ > kMaxIncludes) {
    fail(where, "too many files are included; does one include itself?");
  }
  const auto source = std::make_shared<const Source>(
      find_for_rnamotif(std::string(quoted.substr(1, end - 1)), where, *find_file_));
  files_.back().lexer.advance();
  files_.push_back({source, RnamotifLexer(source->text)});
}

bool is_element_type(std::string_view word) {
  constexpr std::array<std::string_view, 14> kTypes = {"ss", "h5", "h3", "p5", "p3", "t1",  "t2",
                                                       "t3", "q1", "q2", "q3", "q4", "ctx", "se"};
  return std::ranges::count(kTypes, word) != 0;
}

std::string sequence_string(std::string_view text, bool iupac) {
  std::string result;
  for (const char character : text) {
    const unsigned bases = bases_of(static_cast<unsigned char>(character));
    const bool is_class = std::popcount(bases) > 1;
    if (bases == 0 || (is_class && !iupac)) {
      result += static_cast<char>(std::tolower(static_cast<unsigned char>(character)));
      continue;
    }
    if (is_class) result += '[';
    for (const char base : {'a', 'c', 'g', 't'}) {
      if ((bases & bases_of(base)) != 0) result += base;
    }
    if (is_class) result += ']';
  }
  return result;
}

Source find_for_rnamotif(const std::string& name, const Location& where,
                         const FileFinder& find_file) {
  std::error_code ignored;
  const bool is_here = std::filesystem::is_regular_file(name, ignored);
  try {
    return find_file(is_here ? std::filesystem::absolute(name).string() : name, *where.source);
  } catch (const InputError&) {
    fail(where, fmt::format("cannot read '{}'", name));
  }
}

}  // namespace gramatrix::notations::descriptors
