#pragma once

#include <string>

#include "notations/vocabulary.hpp"

/// The EBNF of the W3C's specifications: `[15] Comment ::= '<!--' (Char - '-')* '-->'`.
namespace gramatrix::notations::ebnf {

bool recognises(const Source& source);

/// Numbers of productions and notes of constraints are skipped. `A - B` becomes `A & !B`.
Rules read(const Source& source, const std::string& start);

}  // namespace gramatrix::notations::ebnf
