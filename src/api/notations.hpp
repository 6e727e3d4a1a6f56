#pragma once

#include <string>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "grammar/rules.hpp"

namespace gramatrix {

/// Reads `source` in the notation that `options` names, or else in the one that it looks like.
grammar::Rules read_rules(const grammar::Source& source, const GrammarOptions& options);

std::vector<std::string> notation_names();

}  // namespace gramatrix
