#pragma once

#include <string>

#include "notations/vocabulary.hpp"

/// ABNF, as in RFC 5234 and RFC 7405: `port = 1*5DIGIT / %s"any"`.
namespace gramatrix::notations::abnf {

bool recognises(const Source& source);

/// The core rules are there unless the text defines them itself. Values are Unicode characters.
Rules read(const Source& source, const std::string& start);

}  // namespace gramatrix::notations::abnf
