#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::testing {

struct WeightedEdge {
  std::uint32_t from;
  std::uint32_t to;
  std::string label;
  double weight;
};

using Costs = std::map<std::pair<std::uint32_t, std::uint32_t>, double>;

/// The least cost of each pair that a context-free grammar without indices joins, from the
/// definition. It is minus infinity if there is no least. Costs and weights must be small multiples
/// of a quarter.
Costs naive_least_costs(const grammar::Rules& rules, std::uint32_t vertices,
                        const std::vector<WeightedEdge>& edges);

}  // namespace gramatrix::testing
