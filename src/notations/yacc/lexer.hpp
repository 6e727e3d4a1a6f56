#pragma once

#include <string>

#include "notations/cursor.hpp"

namespace gramatrix::notations::yacc {

struct Lexeme {
  enum class Kind : std::uint8_t {
    Name,
    Head,       ///< A name and its colon.
    Character,  ///< `text` is without quotes and escapes, as for a string.
    String,
    Number,
    Directive,  ///< `text` is without the `%`, and with `-` for each `_`.
    Bar,
    Semicolon,
    Section,  ///< `%%`
    End,
  };
  Kind kind = Kind::End;
  std::string text;
  Location where;
};

/// The next lexeme. Comments, code, `<types>` and `[names]` are skipped.
Lexeme next_lexeme(Cursor& in);

}  // namespace gramatrix::notations::yacc
