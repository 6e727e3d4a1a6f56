#include "notations/yacc/lexer.hpp"

#include <algorithm>

#include "grammar/letter_class.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::yacc {
namespace {

bool starts_name(char32_t c) { return is_ascii_letter(c) || c == '_' || c == '.'; }
bool continues_name(char32_t c) { return starts_name(c) || is_digit(c) || c == '-'; }

bool skip_comment(Cursor& in) {
  if (in.at("/*")) {
    in.take_between("/*", "*/", "comment");
    return true;
  }
  return in.at("//") && !in.take_line().empty();
}

/// A quote that its line does not close is skipped alone: not all actions are in C.
void skip_quoted_code(Cursor& in) {
  const char32_t quote = in.take();
  const std::size_t inside = in.offset();
  while (!in.at_end() && !in.at("\n")) {
    const char32_t c = in.take();
    if (c == quote) return;
    if (c == '\\' && !in.at_end()) in.take();
  }
  in.seek(inside);
}

/// From `open`, which comes next, to the `close` that matches it.
void skip_nested(Cursor& in, char32_t open, char32_t close) {
  const Location opening = in.here();
  std::size_t depth = 0;
  do {
    if (in.at_end()) fail(opening, "this bracket is never closed");
    if (in.at("'") || in.at("\"")) {
      skip_quoted_code(in);
    } else if (!skip_comment(in) && !in.skip("->")) {
      const char32_t c = in.take();
      depth += c == open ? 1 : 0;
      depth -= c == close ? 1 : 0;
    }
  } while (depth > 0);
}

void skip_blanks(Cursor& in) {
  do {
    in.take_while(is_space);
    if (in.at("[")) in.take_between("[", "]", "name");
  } while (skip_comment(in) || is_space(in.peek()));
}

void skip_blanks_and_code(Cursor& in) {
  for (skip_blanks(in);; skip_blanks(in)) {
    if (in.at("%{")) {
      in.take_between("%{", "%}", "code");
    } else if (in.at("{")) {
      skip_nested(in, '{', '}');
    } else if (in.at("<")) {
      skip_nested(in, '<', '>');
    } else if (!in.skip("=") && !in.skip(",") && !in.skip("%?")) {
      return;
    }
  }
}

char32_t escaped(Cursor& in) {
  constexpr std::string_view kEscapes = "abfnrtv", kControls = "\a\b\f\n\r\t\v";
  if (is_digit(in.peek())) return in.take_number(8, kLastCharacter, "character");
  if (in.skip("x") || in.skip("u") || in.skip("U")) {
    return in.take_number(16, kLastCharacter, "character");
  }
  if (in.at_end()) in.fail_expecting("a character after '\\'");
  const char32_t c = in.take();
  const std::size_t control = c < 0x80 ? kEscapes.find(static_cast<char>(c)) : kEscapes.size();
  return control < kEscapes.size() ? kControls[control] : c;
}

std::string quoted(Cursor& in) {
  const Location opening = in.here();
  const char32_t quote = in.take();
  for (std::string text;;) {
    if (in.at_end() || in.at("\n")) fail(opening, "this literal has no closing quote");
    const char32_t c = in.take();
    if (c == quote && text.empty()) fail(opening, "a token cannot be empty");
    if (c == quote) return text;
    append_utf8(text, c == '\\' ? escaped(in) : c);
  }
}

}  // namespace

Lexeme next_lexeme(Cursor& in) {
  using Kind = Lexeme::Kind;
  skip_blanks_and_code(in);
  const std::size_t start = in.offset();
  const auto lexeme = [&](Kind kind, std::string_view text = "") {
    return Lexeme{kind, std::string(text), in.since(start)};
  };
  if (in.at_end()) return lexeme(Kind::End);
  if (in.skip("%%")) return lexeme(Kind::Section);
  if (in.skip("|")) return lexeme(Kind::Bar);
  if (in.skip(";")) return lexeme(Kind::Semicolon);
  if (in.at("'")) return lexeme(Kind::Character, quoted(in));
  if (in.at("\"")) return lexeme(Kind::String, quoted(in));
  if (is_digit(in.peek())) return lexeme(Kind::Number, in.take_while(continues_name));
  if (in.at("_(\"")) {  // An alias that Bison translates.
    in.skip("_(");
    Lexeme alias = lexeme(Kind::String, quoted(in));
    if (!in.skip(")")) in.fail_expecting("')'");
    return alias;
  }
  if (in.skip("%")) {
    Lexeme directive = lexeme(Kind::Directive, in.take_while(continues_name));
    std::ranges::replace(directive.text, '_', '-');
    return directive;
  }
  if (!starts_name(in.peek())) in.fail_expecting("a name, a literal or a directive");
  Lexeme name = lexeme(Kind::Name, in.take_while(continues_name));
  skip_blanks(in);
  if (in.skip(":")) name.kind = Kind::Head;
  return name;
}

}  // namespace gramatrix::notations::yacc
