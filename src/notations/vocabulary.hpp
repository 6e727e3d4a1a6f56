#pragma once

#include "grammar/rules.hpp"

/// One folder a notation. Each writes the expression tree, and no engine sees it.
namespace gramatrix::notations {

// Readers do little but speak of the expression tree, so its names need no prefix here.
using namespace grammar;

}  // namespace gramatrix::notations
