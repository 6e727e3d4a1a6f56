#pragma once

#include "gramatrix/paths.hpp"
#include "graphs/engine.hpp"

namespace gramatrix::forests {

/// Gives `sink` the pairs of a context-free query with their least costs, in ascending order.
/// Throws an InputError if a matching path can go round a cycle of negative cost.
void find_least_costs(const graphs::Query& query, const Context& context, const PairCostSink& sink);

}  // namespace gramatrix::forests
