#include "notations/yard/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "grammar/allowance.hpp"
#include "notations/cursor.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::yard {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

/// Each way to write a symbol, longer ones first. Many come from pasting a paper.
constexpr auto kSymbols = std::to_array<Spelling>({
    {"::=", ":"}, {":=", ":"}, {"-->", ":"}, {"->", ":"}, {"–>", ":"},  {"−>", ":"}, {"→", ":"},
    {"⟶", ":"},   {"⇒", ":"},  {"=", ":"},   {":", ":"},  {"..", ".."}, {"…", ".."}, {".", "."},
    {"|", "|"},   {"∣", "|"},  {"&", "&"},   {"∧", "&"},  {"!", "!"},   {"¬", "!"},  {"*", "*"},
    {"∗", "*"},   {"+", "+"},  {"?", "?"},   {"^", "^"},  {";", ";"},   {",", ","},  {"@", "@"},
    {"(", "("},   {")", ")"},  {"[", "["},   {"]", "]"},  {"<", "<"},   {">", ">"},  {"⟨", "<"},
    {"⟩", ">"},   {"-", "-"},  {"~~", "~~"}, {"~", "~"},
});

/// The quotes that can open and close a literal. Word processors curl them either way.
constexpr std::array<std::u32string_view, 4> kQuotes = {U"'", U"\"", U"‘’", U"“”„"};

/// With its share of the syntax tree.
constexpr std::size_t kBytesForToken = 512;
/// Of a literal, which is copied and later split into its letters.
constexpr std::size_t kBytesForLetter = 16;

bool is_blank(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
         c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

class Lexer {
 public:
  Lexer(std::shared_ptr<const Source> source, std::vector<std::string>& warnings)
      : source_(std::move(source)), text_(source_->text), warnings_(warnings) {}

  /// Elsewhere than at a cost, `1.5` is a label, any label, and a label.
  Token next(bool at_cost) {
    const std::size_t previous_end = at_;
    while (skip_blank() || skip_comment() || skip_action()) {
    }
    start_ = at_;
    if (at_ == text_.size()) {
      start_ = previous_end;
      return token(Token::Kind::End, "");
    }
    if (at_cost && skip_real()) return token(Token::Kind::Real, std::string(written()));
    for (const auto& [spelling, meant] : kSymbols) {
      if (text_[at_] == spelling[0] && skip(spelling))
        return token(Token::Kind::Symbol, std::string(meant));
    }
    const char32_t first = next_code_point(text_, at_);
    for (const std::u32string_view quotes : kQuotes) {
      if (quotes.find(first) != std::u32string_view::npos) return literal(quotes);
    }
    if (first == '/') return regex();
    if (is_name_letter(first)) return name();
    fail(here(), first == '#' ? "unexpected '#'; a comment starts with //"
                              : "unexpected character; put it in quotes to match it");
  }

 private:
  Location here() const {
    return {source_, static_cast<std::uint32_t>(start_), static_cast<std::uint32_t>(at_ - start_)};
  }

  std::string_view written() const { return text_.substr(start_, at_ - start_); }

  Token token(Token::Kind kind, std::string text) const { return {kind, std::move(text), here()}; }

  bool skip(std::string_view expected) {
    if (at_ == text_.size() || text_[at_] != expected[0]) return false;
    if (!text_.substr(at_).starts_with(expected)) return false;
    at_ += expected.size();
    return true;
  }

  template <typename Predicate>
  bool skip_if(Predicate predicate) {
    std::size_t after = at_;
    if (at_ == text_.size() || !predicate(next_code_point(text_, after))) return false;
    at_ = after;
    return true;
  }

  bool skip_blank() { return skip_if(is_blank); }

  bool skip_nested(std::string_view open, std::string_view close, std::string_view what) {
    start_ = at_;
    if (!skip(open)) return false;
    const Location opening = here();
    for (int depth = 1; depth > 0;) {
      if (at_ == text_.size()) fail(opening, fmt::format("this {} never ends", what));
      if (skip(close)) {
        --depth;
      } else if (skip(open)) {
        ++depth;
      } else {
        ++at_;
      }
    }
    return true;
  }

  bool skip_comment() {
    if (!skip("//")) return skip_nested("(*", "*)", "comment");
    at_ = std::min(text_.find('\n', at_), text_.size());
    return true;
  }

  bool skip_action() {
    if (!skip_nested("{", "}", "action code")) return false;
    const std::string_view code = text_.substr(start_ + 1, at_ - start_ - 2);
    if (start_ > 0 && !is_blank(text_[start_ - 1]) && !code.empty() &&
        code.find_first_not_of("0123456789, ") == std::string_view::npos) {
      fail(here(), "braces hold action code; write a repetition as x*[3] or x*[3..5]");
    }
    if (!warned_of_action_) warnings_.push_back(locate(here(), "action code in braces is skipped"));
    warned_of_action_ = true;
    skip("=");  // The braces held the pattern of a binding.
    return true;
  }

  /// Leaves a whole number alone, and the point of `x@1.`, which is any letter.
  bool skip_real() {
    const std::string_view rest = text_.substr(at_);
    double value = 0;
    std::string_view number = {rest.data(),
                               std::from_chars(rest.data(), rest.data() + rest.size(), value).ptr};
    if (number.ends_with('.')) number.remove_suffix(1);
    if (number.empty() || !is_digit(number.back()) || std::ranges::all_of(number, is_digit)) {
      return false;
    }
    at_ += number.size();
    return true;
  }

  Token name() {
    while (skip_if(is_name_letter)) {
    }
    const bool is_number = std::ranges::all_of(written(), is_digit);
    return token(is_number ? Token::Kind::Number : Token::Kind::Name, std::string(written()));
  }

  Token literal(std::u32string_view quotes) {
    std::string text;
    while (true) {
      // From 'A' on, the only ASCII character that means something here is the backslash.
      const std::size_t plain = at_;
      while (at_ < text_.size() && static_cast<signed char>(text_[at_]) >= 'A' &&
             text_[at_] != '\\')
        ++at_;
      text += text_.substr(plain, at_ - plain);
      if (at_ == text_.size() || text_[at_] == '\n')
        fail(here(), "this literal has no closing quote");
      const char32_t c = next_code_point(text_, at_);
      if (quotes.find(c) != std::u32string_view::npos)
        return token(Token::Kind::Literal, std::move(text));
      append_utf8(text, c == '\\' ? escaped() : c);
    }
  }

  /// A slash in a class does not end it, nor does a `]` at its start end the class.
  Token regex() {
    const Location opening = here();
    if (skip("*")) fail(opening, "unexpected '/*'; write a comment as // ... or (* ... *)");
    for (bool in_class = false; in_class || !skip("/");) {
      if (at_ == text_.size() || text_[at_] == '\n') {
        fail(opening,
             "this regular expression has no closing '/'; a sequence is written 'a b', "
             "or 'a/b' with --notation sparql");
      }
      if (!in_class && (skip("[^]") || skip("[]") || skip("["))) {
        in_class = true;
      } else if (skip("]")) {
        in_class = false;
      } else if (!skip("\\\\") && !skip("\\/") && !skip("\\[") && !skip("\\]")) {
        ++at_;
      }
    }
    const std::size_t end = at_;
    const bool has_flag = skip("i") && !skip_if(is_name_letter);
    if (!has_flag) at_ = end;
    return token(Token::Kind::Regex, has_flag ? "i" : "");
  }

  char32_t escaped() {
    if (skip("n")) return '\n';
    if (skip("t")) return '\t';
    if (skip("r")) return '\r';
    for (const std::string_view itself : {"\\", "'", "\""}) {
      if (skip(itself)) return itself[0];
    }
    if (skip("u{")) {
      std::uint32_t value = 0;
      const auto [end, error] =
          std::from_chars(&text_[at_], text_.data() + text_.size(), value, 16);
      at_ = end - text_.data();
      if (error == std::errc() && value <= 0x10FFFF && skip("}")) return value;
    }
    fail(here(), R"(unknown escape; use \n, \t, \r, \\, \', \" or \u{hex})");
  }

  std::shared_ptr<const Source> source_;
  std::string_view text_;
  std::vector<std::string>& warnings_;
  std::size_t start_ = 0;
  std::size_t at_ = 0;
  bool warned_of_action_ = false;
};

}  // namespace

std::vector<Token> tokenize(const std::shared_ptr<const Source>& source,
                            std::vector<std::string>& warnings) {
  Lexer lexer(source, warnings);
  std::vector<Token> tokens;
  tokens.reserve(std::min<std::size_t>(source->text.size() / 8, 1 << 19));
  bool at_cost = false;
  do {
    const Token& token = tokens.emplace_back(lexer.next(at_cost));
    MemoryAllowance::spend(kBytesForToken + kBytesForLetter * token.text.size());
    at_cost = token.is("@") || token.is("~") || token.is("~~") ||
              (token.kind == Token::Kind::Name && token.text == "MaxCost");
  } while (tokens.back().kind != Token::Kind::End);
  return tokens;
}

}  // namespace gramatrix::notations::yard
