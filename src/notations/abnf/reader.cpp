#include "notations/abnf/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "grammar/letter_class.hpp"
#include "grammar/limits.hpp"
#include "grammar/names.hpp"
#include "notations/cursor.hpp"
#include "notations/evidence.hpp"
#include "notations/rule_book.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::abnf {
namespace {

constexpr std::string_view kCoreRules = R"(
ALPHA = %x41-5A / %x61-7A
BIT = %x30-31
CHAR = %x01-7F
CR = %x0D
CRLF = CR LF
CTL = %x00-1F / %x7F
DIGIT = %x30-39
DQUOTE = %x22
HEXDIG = DIGIT / %x41-46 / %x61-66
HTAB = %x09
LF = %x0A
LWSP = *(WSP / CRLF WSP)
OCTET = %x00-FF
SP = %x20
VCHAR = %x21-7E
WSP = SP / HTAB
)";

bool continues_name(char32_t c) {
  return is_ascii_letter(c) || is_digit(c) || c == '-' || c == '_';
}

/// Indentation means nothing here, so that rules can be pasted from an RFC: one ends where the next
/// begins.
class Reader {
 public:
  explicit Reader(const Source& source)
      : in_(std::make_shared<const Source>(source)), beginning_(in_.here()) {}

  void read_rules() {
    for (skip_blanks(); !in_.at_end();) rule(/*is_core=*/false);
    book_.start("", beginning_);
    const Evidence own = evidence_;
    in_ = Cursor(std::make_shared<const Source>(Source{"<core rules>", std::string(kCoreRules)}));
    for (skip_blanks(); !in_.at_end();) rule(/*is_core=*/true);
    evidence_ = own;
  }

  const Evidence& evidence() const { return evidence_; }
  bool is_complete() const { return book_.undefined(book_.start("", beginning_)).empty(); }

  Rules finish(const std::string& start_name) && {
    const RuleId start = book_.start(start_name, beginning_);
    for (const Rule& missing : book_.undefined(start)) {
      if (missing.name[0] == '<') fail(missing.where, "this is prose; write it as a rule");
    }
    book_.require_defined(start, "; if another RFC defines it, paste it in");
    if (start_name.empty()) book_.warn_of_unreachable(start);
    return std::move(book_).finish(start, {.alphabet = Alphabet::Text});
  }

 private:
  /// Returns whether there were any.
  bool skip_blanks() {
    const std::size_t start = in_.offset();
    for (in_.take_while(is_space); in_.skip(";"); in_.take_while(is_space)) {
      const std::string_view comment = trim(in_.take_line());
      // In YARD, another rule or a comment may follow the semicolon.
      evidence_.is_likely |=
          !comment.empty() && comment.find_first_of("=:>/([") == std::string_view::npos;
    }
    return in_.offset() != start;
  }

  bool at_rule() {
    const std::size_t start = in_.offset();
    const bool has_name = is_ascii_letter(in_.peek());
    in_.take_while(continues_name);
    skip_blanks();
    const bool found = has_name && in_.at("=");
    in_.seek(start);
    return found;
  }

  void rule(bool is_core) {
    if (!at_rule()) in_.fail_expecting("a rule such as 'name = ...'");
    const std::size_t start = in_.offset();
    const std::string_view name = in_.take_while(continues_name);
    const Location where = in_.since(start);
    skip_blanks();
    const bool extends = in_.skip("=/");
    in_.skip("=");
    evidence_.is_likely |= extends;
    evidence_.is_certain |= name.find('-') != std::string_view::npos;
    const ExprId body = alternation();
    if (extends || defined_.insert(lower_case(name)).second) {
      book_.add_alternative(name, where, body);
    } else if (!is_core) {
      fail(where, "this rule is defined twice; '=/' adds alternatives");
    }
  }

  ExprId alternation() {
    const Cursor::Nested nested(in_);
    std::vector<ExprId> alternatives = {concatenation()};
    while (in_.skip("/")) {
      evidence_.is_likely = true;
      evidence_.is_certain |= is_space(in_.peek());
      alternatives.push_back(concatenation());
    }
    return book_.builder().choice(std::move(alternatives));
  }

  ExprId concatenation() {
    std::vector<ExprId> parts;
    skip_blanks();
    if (at_rule()) in_.fail_expecting("the rest of the rule before");
    for (bool is_apart = true;;) {
      if (!is_apart && in_.at("*")) in_.fail_expecting("a space; a repetition is written *x");
      parts.push_back(repetition());
      is_apart = skip_blanks();
      if (in_.at_end() || in_.at("/") || in_.at(")") || in_.at("]") || at_rule()) break;
    }
    return book_.builder().sequence(std::move(parts));
  }

  ExprId repetition() {
    const std::size_t start = in_.offset();
    const auto count_or = [&](std::uint32_t otherwise) {
      return is_digit(in_.peek()) ? in_.take_number(10, kMaxRepetition, "count") : otherwise;
    };
    const std::uint32_t min = count_or(0);
    const std::uint32_t max = in_.skip("*") ? count_or(kUnbounded) : min;
    if (in_.at("#")) fail(in_.here(), "HTTP's lists are not ABNF; write x *( OWS \",\" OWS x )");
    if (in_.offset() == start) return element();
    if (min > max) fail(in_.since(start), "this range is backwards");
    const ExprId part = element();
    evidence_.is_likely = true;
    return book_.builder().repetition(part, min, max);
  }

  ExprId element() {
    const std::size_t start = in_.offset();
    if (in_.at("(") || in_.at("[")) return group();
    if (in_.at("\"")) return quoted(/*ignores_case=*/true);
    if (in_.skip("%")) return value();
    if (in_.at("<")) return prose();
    if (!is_ascii_letter(in_.peek())) in_.fail_expecting("a name, a string, a value or '('");
    const std::string_view name = in_.take_while(continues_name);
    return book_.reference(name, in_.since(start));
  }

  ExprId group() {
    const Location opening = in_.here();
    const bool is_optional = in_.take() == '[';
    const ExprId inner = alternation();
    if (!in_.skip(is_optional ? "]" : ")")) fail(opening, "this bracket is never closed");
    return is_optional ? book_.builder().repetition(inner, 0, 1) : inner;
  }

  /// A name may stand in angle brackets. Other prose is a rule that nothing defines.
  ExprId prose() {
    const std::size_t start = in_.offset();
    const std::string_view text = in_.take_between("<", ">", "prose");
    const bool is_name = !text.empty() && std::ranges::all_of(text, continues_name);
    return book_.reference(is_name ? std::string(text) : fmt::format("<{}>", text),
                           in_.since(start));
  }

  ExprId quoted(bool ignores_case) {
    const std::size_t start = in_.offset();
    if (!in_.at("\"")) in_.fail_expecting("a string");
    const std::string_view text = in_.take_between("\"", "\"", "string");
    std::vector<ExprId> letters;
    for (std::size_t at = 0; at < text.size();) {
      const char32_t c = next_code_point(text, at);
      const CharacterSet set = {{c, c}};
      letters.push_back(
          letter_class(book_.builder(), ignores_case ? in_both_cases(set) : set, in_.since(start)));
    }
    return book_.builder().sequence(std::move(letters));
  }

  /// What follows a `%`.
  ExprId value() {
    const std::size_t start = in_.offset() - 1;
    const char32_t kind = in_.peek() | 0x20;
    if (std::u32string_view(U"bdxsi").find(kind) == std::u32string_view::npos) {
      in_.fail_expecting("b, d, x, s or i after '%'");
    }
    in_.take();
    if (kind == 's' || kind == 'i') {
      evidence_.is_certain |= in_.at("\"");
      return quoted(kind == 'i');
    }
    const int base = kind == 'b' ? 2 : kind == 'd' ? 10 : 16;
    std::vector<ExprId> letters;
    do {
      const char32_t first = in_.take_number(base, kLastCharacter, "character");
      evidence_.is_certain = true;
      const char32_t last =
          in_.skip("-") ? in_.take_number(base, kLastCharacter, "character") : first;
      if (last < first) fail(in_.since(start), "this range is backwards");
      letters.push_back(letter_class(book_.builder(), {{first, last}}, in_.since(start)));
    } while (in_.skip("."));
    return book_.builder().sequence(std::move(letters));
  }

  Cursor in_;
  Location beginning_;
  RuleBook book_{RuleBook::Names::AnyCase};
  std::set<std::string> defined_;  ///< With `=`, in lower case.
  Evidence evidence_;
};

}  // namespace

bool recognises(const Source& source) { return shows_evidence<Reader>(source); }

Rules read(const Source& source, const std::string& start) {
  return read_with<Reader>(source, start);
}

}  // namespace gramatrix::notations::abnf
