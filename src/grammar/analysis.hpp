#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "grammar/rules.hpp"
#include "support/components.hpp"
#include "support/fixed_point.hpp"

/// Facts about a grammar. Each vector is indexed by ExprId, and a terminal counts as one letter.
namespace gramatrix::grammar {

/// What each expression is made of: its children, or the body of the rule that it refers to.
Adjacency dependencies(const Rules& rules);

/// Whether each expression lies on a cycle of dependencies.
std::vector<bool> recursive(const Rules& rules);

enum class GrammarClass { Regular, ContextFree, Conjunctive, Boolean };

/// The narrowest class that the rules show by their form: regular means without recursion.
GrammarClass classify(const Rules& rules);

/// Whether each expression derives the empty word.
std::vector<bool> nullable(const Rules& rules);

/// Bounds on the length of words. They are exact for context-free rules and safe otherwise.
struct Lengths {
  static constexpr std::uint64_t kInfinite = std::numeric_limits<std::uint64_t>::max();

  std::uint64_t min = kInfinite;  ///< kInfinite: no word at all.
  std::uint64_t max = 0;          ///< kInfinite: no bound.

  bool derives_nothing() const { return min > max; }
  bool bounded() const { return max != kInfinite; }
  bool operator==(const Lengths&) const = default;
};

std::vector<Lengths> lengths(const Rules& rules);

/// Groups the expressions that depend on each other over one and the same span. Evaluating the
/// components in ascending order, each to its least fixed point, gives the meaning of a Boolean
/// grammar. Throws an InputError if a rule depends on its own negation.
Components same_span_strata(const Rules& rules);

/// What every grammar goes through once it is read: checks that negation is stratified, and warns
/// of rules that derive nothing.
void validate(Rules& rules);

}  // namespace gramatrix::grammar
