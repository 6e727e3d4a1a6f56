#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "grammar/names.hpp"
#include "notations/vocabulary.hpp"

namespace gramatrix::notations::yard {

struct Token {
  enum class Kind : std::uint8_t {
    Name,
    Number,
    Real,     ///< A cost with a sign, a point or an exponent.
    Literal,  ///< `text` is without quotes and escapes.
    Regex,    ///< `text` is the flag after its last slash, if any.
    Symbol,   ///< Punctuation. Every rule separator is `:`, and `..` is one symbol.
    End,
  };
  Kind kind = Kind::End;
  std::string text;
  Location where;

  bool is(std::string_view symbol) const {
    return kind == Kind::Symbol && text[0] == symbol[0] && text == symbol;
  }
};

/// The tokens of a YARD text, ending with `End`. Comments and action code are left out.
std::vector<Token> tokenize(const std::shared_ptr<const Source>& source,
                            std::vector<std::string>& warnings);

}  // namespace gramatrix::notations::yard
