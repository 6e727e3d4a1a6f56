#include "notations/regex/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "grammar/letter_class.hpp"
#include "grammar/limits.hpp"
#include "notations/cursor.hpp"

namespace gramatrix::notations::regex {
namespace {

using Pair = std::pair<std::string_view, std::string_view>;

/// How each starts, and its name.
constexpr auto kRefused = std::to_array<Pair>({
    {"(?P=", "a back-reference"}, {"\\k", "a back-reference"}, {"\\g", "a back-reference"},
    {"(?=", "a lookahead"},       {"(?!", "a lookahead"},      {"(?<=", "a lookbehind"},
    {"(?<!", "a lookbehind"},     {"(?>", "an atomic group"},  {"(?(", "a conditional"},
    {"(?R", "recursion"},         {"(?&", "recursion"},        {"(?P>", "recursion"},
    {"(?1", "recursion"},         {"^", "an anchor"},          {"$", "an anchor"},
    {"\\A", "an anchor"},         {"\\Z", "an anchor"},        {"\\z", "an anchor"},
    {"\\b", "a word boundary"},   {"\\B", "a word boundary"},
});

/// Each with the ends of its ranges.
constexpr auto kNamedClasses = std::to_array<Pair>({
    {"\\d", "09"},
    {"\\s", "\t\r  "},
    {"\\w", "09AZ__az"},
    {"[:alnum:]", "09AZaz"},
    {"[:alpha:]", "AZaz"},
    {"[:blank:]", "\t\t  "},
    {"[:digit:]", "09"},
    {"[:graph:]", "!~"},
    {"[:lower:]", "az"},
    {"[:print:]", " ~"},
    {"[:punct:]", "!/:@[`{~"},
    {"[:space:]", "\t\r  "},
    {"[:upper:]", "AZ"},
    {"[:xdigit:]", "09AFaf"},
});

bool is_octal(char32_t c) { return c >= '0' && c <= '7'; }

class Reader {
 public:
  Reader(Builder& builder, const Location& where, bool ignores_case)
      : builder_(builder), in_(where), flags_{.ignores_case = ignores_case} {}

  ExprId run() {
    const ExprId whole = choice();
    if (!in_.at_end()) fail(in_.here(), "this ')' has no matching '('");
    return whole;
  }

 private:
  struct Flags {
    bool ignores_case = false;
    bool dot_takes_line_break = false;
  };

  struct Counts {
    std::uint32_t min;
    std::uint32_t max;
  };

  ExprId choice() {
    const Cursor::Nested nested(in_);
    std::vector<ExprId> alternatives;
    do {
      std::vector<ExprId> parts;
      while (!in_.at_end() && !in_.at("|") && !in_.at(")")) parts.push_back(repeated());
      alternatives.push_back(builder_.sequence(std::move(parts)));
    } while (in_.skip("|"));
    return builder_.choice(std::move(alternatives));
  }

  ExprId repeated() {
    const std::size_t start = in_.offset();
    if (quantifier()) fail(in_.since(start), "there is nothing to repeat here");
    const ExprId part = atom();
    const std::optional<Counts> counts = quantifier();
    if (!counts) return part;
    if (in_.at("+")) fail(in_.here(), "a terminal cannot hold a possessive repetition");
    in_.skip("?");  // A lazy repetition matches the same words.
    return builder_.repetition(part, counts->min, counts->max);
  }

  /// Braces around anything but counts are letters.
  std::optional<Counts> quantifier() {
    if (in_.skip("*")) return Counts{0, kUnbounded};
    if (in_.skip("+")) return Counts{1, kUnbounded};
    if (in_.skip("?")) return Counts{0, 1};
    const std::size_t start = in_.offset();
    if (in_.at("{}") || !in_.skip("{")) return std::nullopt;
    const auto count_or = [&](std::uint32_t otherwise) {
      return is_digit(in_.peek()) ? in_.take_number(10, kMaxRepetition, "count") : otherwise;
    };
    const std::uint32_t min = count_or(0);
    const std::uint32_t max = in_.skip(",") ? count_or(kUnbounded) : min;
    if (!in_.skip("}")) {
      in_.seek(start);
      return std::nullopt;
    }
    if (min > max) fail(in_.since(start), "this range is backwards");
    return Counts{min, max};
  }

  ExprId atom() {
    const std::size_t start = in_.offset();
    refuse_irregular();
    if (in_.at("(")) return group();
    CharacterSet set;
    if (in_.at("[")) {
      set = bracketed();
    } else if (in_.skip(".")) {
      set = complement(flags_.dot_takes_line_break ? CharacterSet{} : CharacterSet{{'\n', '\n'}});
    } else if (!skip_named_class(set)) {
      const char32_t c = character();
      set = cased({{c, c}});
    }
    return letter_class(builder_, set, in_.since(start));
  }

  void refuse_irregular() {
    const std::size_t start = in_.offset();
    const bool is_octal_escape =
        is_octal(in_.peek(1)) && is_octal(in_.peek(2)) && is_octal(in_.peek(3));
    if (in_.at("\\") && is_digit(in_.peek(1)) && in_.peek(1) != '0' && !is_octal_escape) {
      in_.seek(start + 2);
      fail(in_.since(start), "a terminal cannot hold a back-reference, which is not regular");
    }
    for (const auto& [opening, name] : kRefused) {
      if (in_.skip(opening)) fail(in_.since(start), fmt::format("a terminal cannot hold {}", name));
    }
  }

  ExprId group() {
    const Location opening = in_.here();
    const Flags outer = flags_;
    if (in_.at("(?#")) {
      in_.take_between("(?#", ")", "comment");
      return builder_.empty();
    }
    if (in_.at("(?P<") || in_.at("(?<")) {
      in_.take_between("(?", ">", "name");
    } else if (in_.skip("(?")) {
      read_flags();
      if (in_.skip(")")) return builder_.empty();
      if (!in_.skip(":")) in_.fail_expecting("':', or one of the flags a, i and s");
    } else {
      in_.take();
    }
    const ExprId inner = choice();
    if (!in_.skip(")")) fail(opening, "this '(' has no matching ')'");
    flags_ = outer;
    return inner;
  }

  void read_flags() {
    for (bool on = true;;) {
      if (in_.skip("i")) {
        flags_.ignores_case = on;
      } else if (in_.skip("s")) {
        flags_.dot_takes_line_break = on;
      } else if (in_.skip("-")) {
        on = false;
      } else if (!in_.skip("a")) {
        return;
      }
    }
  }

  CharacterSet bracketed() {
    const Location opening = in_.here();
    in_.take();
    const bool is_negated = in_.skip("^");
    CharacterSet set;
    do {
      if (in_.at_end()) fail(opening, "this '[' has no matching ']'");
      if (skip_named_class(set)) continue;
      const std::size_t start = in_.offset();
      const char32_t first = character();
      const bool is_range = in_.peek(1) != ']' && in_.peek(1) != 0 && in_.skip("-");
      set.push_back({first, is_range ? character() : first});
      if (set.back().last < first) fail(in_.since(start), "this range is backwards");
    } while (!in_.skip("]"));
    return is_negated ? complement(cased(set)) : cased(set);
  }

  CharacterSet cased(const CharacterSet& set) const {
    return flags_.ignores_case ? in_both_cases(set) : set;
  }

  /// Adds the characters of `\d`, `\D` or `[:digit:]` and so on, if one comes next.
  bool skip_named_class(CharacterSet& set) {
    for (const auto& [name, ends] : kNamedClasses) {
      const bool is_opposite = name[0] == '\\' && in_.at("\\") && in_.peek(1) == (name[1] ^ 0x20U);
      if (!is_opposite && !in_.at(name)) continue;
      in_.seek(in_.offset() + name.size());
      const CharacterSet named = characters_of({.text = std::string(ends)});
      for (const CharacterRange range : is_opposite ? complement(named) : named)
        set.push_back(range);
      return true;
    }
    return false;
  }

  char32_t character() {
    constexpr std::string_view kEscapes = "abfnrtv", kControls = "\a\b\f\n\r\t\v";
    const std::size_t start = in_.offset();
    if (!in_.skip("\\")) return in_.take();
    if (in_.at_end()) in_.fail_expecting("a character after '\\'");
    if (is_octal(in_.peek())) return code(8, 1, 3);
    if (in_.skip("x{") || in_.skip("u{")) {
      const char32_t value = code(16, 1, 6);
      if (!in_.skip("}")) in_.fail_expecting("'}'");
      return value;
    }
    if (in_.skip("x")) return code(16, 2, 2);
    if (in_.skip("u")) return code(16, 4, 4);
    if (in_.skip("U")) return code(16, 8, 8);
    const char32_t c = in_.take();
    if (!is_ascii_letter(c) && !is_digit(c)) return c;
    const std::size_t control = kEscapes.find(static_cast<char>(c));
    if (control != std::string_view::npos) return kControls[control];
    fail(in_.since(start),
         (c | 0x20) == 'p' ? "Unicode properties are not read; list the ranges" : "unknown escape");
  }

  char32_t code(int base, std::size_t least_digits, std::size_t most_digits) {
    const std::size_t start = in_.offset();
    const std::string_view digits = in_.rest().substr(0, most_digits);
    std::uint32_t value = 0;
    const char* end =
        std::from_chars(digits.data(), digits.data() + digits.size(), value, base).ptr;
    in_.seek(start + (end - digits.data()));
    if (in_.offset() < start + least_digits) in_.fail_expecting("a hexadecimal digit");
    if (value > kLastCharacter) fail(in_.since(start), "there is no such character");
    return value;
  }

  Builder& builder_;
  Cursor in_;
  Flags flags_;
};

}  // namespace

ExprId read(Builder& builder, const Location& where, bool ignores_case) {
  return Reader(builder, where, ignores_case).run();
}

}  // namespace gramatrix::notations::regex
