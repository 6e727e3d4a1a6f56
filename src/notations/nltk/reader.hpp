#pragma once

#include <string>

#include "notations/vocabulary.hpp"

/// The grammars of NLTK, plain and stochastic: `NP -> 'the' N [0.6] | 'it' [0.4]`.
namespace gramatrix::notations::nltk {

/// YARD reads a plain one too, but as letters. So this asks for a mark that YARD lacks, or for a
/// `.cfg` file whose terminals are quoted words, each an alternative by itself, as in a lexicon.
bool recognises(const Source& source);

/// Whether it is a `.cfg` file that could as well be NLTK's as YARD.
bool resembles(const Source& source);

/// A probability p becomes the cost -log2 p. Terminals are tokens by default.
Rules read(const Source& source, const std::string& start);

}  // namespace gramatrix::notations::nltk
