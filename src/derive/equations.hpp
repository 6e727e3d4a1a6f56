#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "derive/weight.hpp"
#include "support/counted_vector.hpp"

/// Empty rules and unit cycles make the costs on one span depend on each other. These solve the
/// resulting equations, in which each unknown is the `plus` of a constant and its terms.
namespace gramatrix::derive {

/// A cost times one unknown, `first`, or two.
struct Term {
  std::uint32_t unknown;
  double cost;
  std::uint32_t first = kNone;
  std::uint32_t second = kNone;
};

/// Turns `terms` with one unknown each into a program: starting from the constants, add each of
/// its terms to its unknown in turn. A cycle that diverges shows as a cost of `kDivergent`.
template <typename Weight>
std::vector<Term> eliminate(std::uint32_t unknowns, std::span<const Term> terms,
                            const Context& context);

/// Lowers `costs`, which start as the constants, as far as `budgets` and the terms allow. Returns
/// the term that last lowered each unknown, or kNone; following those never leads round a cycle.
/// Nothing if a cycle is negative.
std::optional<std::vector<std::uint32_t>> solve_least(std::span<double> costs,
                                                      std::span<const double> budgets,
                                                      std::span<const Term> terms,
                                                      const Context& context);

/// The inside costs, some of which may be `kDivergent`.
std::vector<double> solve_inside(std::vector<double> constants, std::span<const Term> terms,
                                 const Context& context);

}  // namespace gramatrix::derive
