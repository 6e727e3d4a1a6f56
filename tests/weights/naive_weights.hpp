#pragma once

#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/rules.hpp"
#include "tests/support/random_grammar.hpp"

/// The reference for costs: every expression over every span, again and again until nothing
/// changes. Literals are single ASCII characters.
namespace gramatrix::testing {

/// The costs of the `count` cheapest derivations of `text`, ascending. It honours budgets.
std::vector<double> naive_cheapest(const grammar::Rules& rules, std::string_view text,
                                   std::size_t count);

/// -infinity if the sum grows without bound; nothing if it has not settled either way.
std::optional<double> naive_inside(const grammar::Rules& rules, std::string_view text);

/// A random grammar with costs on its alternatives, and negative ones on some of its letters.
std::string random_weighted_grammar(std::mt19937& random, const GrammarShape& shape = {});

}  // namespace gramatrix::testing
