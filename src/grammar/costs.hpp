#pragma once

#include <cstdint>
#include <optional>

#include "grammar/rules.hpp"

/// Budgets for engines that only say yes or no. A derivation costs the sum of its `Cost` nodes, in
/// every conjunct but not under a negation.
namespace gramatrix::grammar {

/// Sums of costs that differ by less count as equal, so that 0.1 + 0.2 is within a budget of 0.3.
inline constexpr double kCostTolerance = 1e-9;

/// Whether some rule's `max_cost` may rule out a derivation.
bool has_budgets(const Rules& rules);

/// Whether every cost is a whole number, and none is negative.
bool has_whole_costs(const Rules& rules);

/// Replaces the start rule's budget with the user's.
void set_budget(Rules& rules, double budget);

/// Builds each rule's `max_cost` into the grammar, so that engines need not count: the result has
/// just the derivations within those limits, at unchanged costs. `budget`, if given, replaces the
/// start rule's limit. Throws an InputError unless the costs can be counted in a few equal steps.
Rules limit_costs(Rules rules, std::optional<std::uint32_t> budget);

/// The grammar for the find stage: it has no budgets, and every word that `rules` has. Its costs
/// mean nothing.
Rules relax_budgets(const Rules& rules);

/// Whether `relax_budgets` may let in words that are over a budget.
bool budgets_need_deriving(const Rules& rules);

}  // namespace gramatrix::grammar
