#pragma once

#include <string>

#include "gramatrix/explain.hpp"
#include "grammar/rules.hpp"

namespace gramatrix {

/// What `explain` prints by default: one fact a line.
std::string summarise(const grammar::Rules& rules, const ExplainOptions& options);

}  // namespace gramatrix
