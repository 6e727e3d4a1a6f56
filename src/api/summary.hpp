#pragma once

#include <string>
#include <string_view>

#include "gramatrix/explain.hpp"
#include "grammar/rules.hpp"

namespace gramatrix {

/// A line of a summary.
std::string fact(std::string_view name, std::string_view value);

/// Whether the terminals can only be tokens or edge labels.
bool has_labels(const grammar::Rules& rules);

/// What `explain` prints by default: one fact a line.
std::string summarise(const grammar::Rules& rules, const ExplainOptions& options);

}  // namespace gramatrix
