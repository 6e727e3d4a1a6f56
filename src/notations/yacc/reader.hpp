#pragma once

#include <string>

#include "grammar/productions.hpp"
#include "notations/vocabulary.hpp"

/// The files of yacc and Bison. All code is skipped, so the input is the lexer's tokens as words:
/// a named token by its name or its alias, and a character by itself.
namespace gramatrix::notations::yacc {

bool recognises(const Source& source);

Productions read(const Source& source, const std::string& start);

}  // namespace gramatrix::notations::yacc
