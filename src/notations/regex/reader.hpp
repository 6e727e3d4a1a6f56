#pragma once

#include "notations/vocabulary.hpp"

/// Regular expressions, written as for Python's `re` with ASCII classes.
namespace gramatrix::notations::regex {

/// The words that the pattern at `where` matches in full. What is not regular, or looks beyond the
/// word, is refused by its name.
ExprId read(Builder& builder, const Location& where, bool ignores_case);

}  // namespace gramatrix::notations::regex
