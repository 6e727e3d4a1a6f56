#pragma once

#include <string>
#include <string_view>

/// What may be written without quotes. The YARD reader and the printer must agree on it.
namespace gramatrix::grammar {

/// Beyond ASCII, everything is a letter but the blocks of punctuation and symbols.
bool is_name_letter(char32_t c);

/// Whether `text` is made of name letters, and is not a number.
bool is_name(std::string_view text);

/// Whether `name` stands for the empty word.
bool is_epsilon(std::string_view name);

/// Only ASCII letters change.
std::string lower_case(std::string_view name);

/// Whether `name` is how other tools write the empty word, as `Epsilon` and `empty` are.
bool resembles_epsilon(std::string_view name);

}  // namespace gramatrix::grammar
