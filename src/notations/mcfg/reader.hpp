#pragma once

#include <string>

#include "notations/vocabulary.hpp"

/// Multiple context-free grammars, written as `p('a' x, 'c' y) <- p(x, y)`.
namespace gramatrix::notations::mcfg {

/// Whether the text begins like a rule and has `) <-`.
bool is_mcfg(const Source& source);

/// The tree is the context-free superset, and the refinement the grammar itself. `start`, if not
/// empty, names the start.
Rules read(const Source& source, const std::string& start);

}  // namespace gramatrix::notations::mcfg
