#pragma once

#include <vector>

#include "gramatrix/paths.hpp"
#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// The edges that some derivation of the query's pairs uses, in ascending order.
std::vector<LabelledEdge> used_edges(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
