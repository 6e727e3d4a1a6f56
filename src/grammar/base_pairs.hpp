#pragma once

#include <string_view>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

inline constexpr std::string_view kPairRule = "pair";

/// Whether each expression is a base pair: a sequence that starts and ends with a terminal and
/// either shares its middle with another alternative of a choice, as in `A s U | G s C`, or is an
/// alternative of a rule called `kPairRule`.
std::vector<bool> base_pairs(const Rules& rules);

}  // namespace gramatrix::grammar
