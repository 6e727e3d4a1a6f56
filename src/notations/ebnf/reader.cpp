#include "notations/ebnf/reader.hpp"

#include <string_view>
#include <vector>

#include "grammar/letter_class.hpp"
#include "grammar/names.hpp"
#include "notations/cursor.hpp"
#include "notations/evidence.hpp"
#include "notations/rule_book.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::ebnf {
namespace {

constexpr std::string_view kOtherEbnf =
    "only the W3C's EBNF is read: write name ::= body, x* for { x }, x? for [ x ], and no commas";

bool starts_name(char32_t c) { return is_ascii_letter(c) || c == '_'; }
bool is_letter_or_digit(char32_t c) { return starts_name(c) || is_digit(c); }

class Reader {
 public:
  explicit Reader(const Source& source)
      : in_(std::make_shared<const Source>(source)), beginning_(in_.here()) {}

  void read_rules() {
    for (skip_blanks(); !in_.at_end();) rule();
    book_.start("", beginning_);
  }

  const Evidence& evidence() const { return evidence_; }
  bool is_complete() const { return book_.undefined(book_.start("", beginning_)).empty(); }

  Rules finish(const std::string& start_name) && {
    const RuleId start = book_.start(start_name, beginning_);
    for (const auto& [text, where] : named_classes_) {
      if (book_.defines(text)) fail(where, kOtherEbnf);
    }
    book_.require_defined(start);
    if (start_name.empty()) book_.warn_of_unreachable(start);
    return std::move(book_).finish(start, {.alphabet = Alphabet::Text});
  }

 private:
  /// Text pasted from a specification has no-break spaces.
  void skip_blanks() {
    while (true) {
      if (in_.at("/*")) {
        in_.take_between("/*", "*/", "comment");
        evidence_.is_likely = true;
      } else if (in_.at("//")) {
        in_.take_line();
      } else if (at_constraint()) {
        in_.take_between("[", "]", "constraint");
        evidence_.is_likely = true;
      } else if (in_.take_while(is_space).empty() && !in_.skip("\u00A0")) {
        return;
      }
    }
  }

  /// `[WFC: ...]` and its kin.
  bool at_constraint() const {
    if (!in_.at("[")) return false;
    const std::string text = lower_case(trim(in_.rest().substr(1, 8)));
    return text.starts_with("wfc:") || text.starts_with("vc:") || text.starts_with("nsc:");
  }

  /// A point or a hyphen belongs to a name only within it.
  std::string_view name() {
    return in_.take_while([&](char32_t c) {
      return is_letter_or_digit(c) || ((c == '-' || c == '.') && is_letter_or_digit(in_.peek(1)));
    });
  }

  /// Moves over `[12a]`, if that comes next.
  bool skip_number() {
    std::size_t length = 1;
    while (is_letter_or_digit(in_.peek(length))) ++length;
    if (!in_.at("[") || !is_digit(in_.peek(1)) || in_.peek(length) != ']') return false;
    in_.seek(in_.offset() + length + 1);
    return true;
  }

  /// A class such as `[01]` at the end of a line is not the number of the next line's rule.
  bool at_rule() {
    const std::size_t start = in_.offset();
    const bool ends_line = skip_number() && trim(Cursor(in_).take_line()).empty();
    const bool is_class = ends_line && !starts_line(start);
    skip_blanks();
    const bool has_name = starts_name(in_.peek()) && !name().empty();
    skip_blanks();
    const bool found = has_name && !is_class && in_.at("::=");
    in_.seek(start);
    return found;
  }

  bool starts_line(std::size_t offset) const {
    return offset == 0 || beginning_.source->text[offset - 1] == '\n';
  }

  void rule() {
    if (!at_rule()) {
      if (starts_name(in_.peek()) || in_.at("<") || in_.at("(*")) fail(in_.here(), kOtherEbnf);
      in_.fail_expecting("a rule such as 'name ::= ...'");
    }
    evidence_.is_certain |= skip_number();
    skip_blanks();
    const std::size_t start = in_.offset();
    const std::string_view head = name();
    const Location where = in_.since(start);
    evidence_.is_likely |= !is_name(head);
    skip_blanks();
    in_.skip("::=");
    book_.add_alternative(head, where, choice());
  }

  ExprId choice() {
    const Cursor::Nested nested(in_);
    std::vector<ExprId> alternatives;
    do {
      std::vector<ExprId> parts;
      for (skip_blanks(); !in_.at_end() && !in_.at("|") && !in_.at(")") && !at_rule();) {
        parts.push_back(difference());
      }
      alternatives.push_back(book_.builder().sequence(std::move(parts)));
    } while (in_.skip("|"));
    return book_.builder().choice(std::move(alternatives));
  }

  ExprId difference() {
    std::vector<ExprId> conjuncts = {repeated()};
    while (in_.skip("-")) {
      skip_blanks();
      conjuncts.push_back(book_.builder().negation(repeated()));
      evidence_.is_certain = true;
    }
    return book_.builder().conjunction(std::move(conjuncts));
  }

  /// Several signs in a row make one repetition.
  ExprId repeated() {
    const ExprId part = primary();
    std::uint32_t min = 1, max = 1;
    for (skip_blanks(); in_.at("?") || in_.at("*") || in_.at("+"); skip_blanks()) {
      const char32_t sign = in_.take();
      if (sign != '+') min = 0;
      if (sign != '?') max = kUnbounded;
    }
    return book_.builder().repetition(part, min, max);
  }

  ExprId primary() {
    const std::size_t start = in_.offset();
    if (in_.at("[")) return bracketed();
    if (in_.at("'") || in_.at("\"")) return quoted();
    if (in_.at("#x")) {
      const char32_t c = character();
      return letter_class(book_.builder(), {{c, c}}, in_.since(start));
    }
    if (in_.skip("(")) {
      const Location opening = in_.since(start);
      const ExprId inner = choice();
      if (!in_.skip(")")) fail(opening, "this '(' has no matching ')'");
      return inner;
    }
    if (in_.at("{") || in_.at(",") || in_.at("<")) fail(in_.here(), kOtherEbnf);
    if (!starts_name(in_.peek())) in_.fail_expecting("a name, a string, a class or '('");
    const std::string_view callee = name();
    return book_.reference(callee, in_.since(start));
  }

  /// There are no escapes.
  ExprId quoted() {
    const std::size_t start = in_.offset();
    const std::string_view quote = in_.rest().substr(0, 1);
    const std::string_view text = in_.take_between(quote, quote, "string");
    if (text.empty()) return book_.builder().empty();
    return book_.builder().terminal(
        {.kind = Terminal::Kind::Literal, .text = std::string(text), .where = in_.since(start)});
  }

  ExprId bracketed() {
    const std::size_t start = in_.offset();
    const std::string_view inside = Cursor(in_).take_between("[", "]", "class");
    if (is_option(inside)) fail(in_.here(), kOtherEbnf);
    in_.take();
    const bool is_negated = in_.skip("^");
    const bool has_quote = inside.find_first_of("'\"") != std::string_view::npos;
    evidence_.is_likely |=
        is_negated || (!has_quote && inside.find_first_of("-#$%/\\") != std::string_view::npos);
    if (inside.size() > 2 && is_name(inside)) named_classes_.emplace_back(inside, in_.since(start));
    CharacterSet set;
    while (in_.offset() <= start + inside.size()) {
      const std::size_t range = in_.offset();
      const char32_t first = character();
      set.push_back({first, in_.peek(1) != ']' && in_.skip("-") ? character() : first});
      if (set.back().last < first) fail(in_.since(range), "this range is backwards");
    }
    in_.skip("]");
    return letter_class(book_.builder(), is_negated ? complement(set) : set, in_.since(start));
  }

  /// Whether brackets hold what other kinds of EBNF make optional: `[ x ]` or `["-"]`.
  static bool is_option(std::string_view inside) {
    if (inside.size() < 3 || inside.find_first_of(" '\"") != 0) return false;
    const bool quotes_first =
        inside[0] != ' ' && inside.find(inside[0], 1) != std::string_view::npos;
    return quotes_first || inside.front() == inside.back();
  }

  char32_t character() {
    if (!in_.skip("#x")) return in_.take();
    evidence_.is_certain = true;
    return in_.take_number(16, kLastCharacter, "character");
  }

  Cursor in_;
  Location beginning_;
  RuleBook book_;
  std::vector<std::pair<std::string_view, Location>> named_classes_;  ///< As `[sign]` would be.
  Evidence evidence_;
};

}  // namespace

bool recognises(const Source& source) { return shows_evidence<Reader>(source); }

Rules read(const Source& source, const std::string& start) {
  return read_with<Reader>(source, start);
}

}  // namespace gramatrix::notations::ebnf
