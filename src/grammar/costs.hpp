#pragma once

#include <cstdint>
#include <optional>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// Whether some rule's `max_cost` may rule out a derivation.
bool has_budgets(const Rules& rules);

/// Replaces the start rule's budget with the user's.
void set_budget(Rules& rules, double budget);

/// Builds each rule's `max_cost` into the grammar, so that engines need not count: the result has
/// just the derivations within those limits, at unchanged costs. `budget`, if given, replaces the
/// start rule's limit. A derivation costs the sum of its `Cost` nodes, in every conjunct but not
/// under a negation.
Rules limit_costs(Rules rules, std::optional<std::uint32_t> budget);

}  // namespace gramatrix::grammar
