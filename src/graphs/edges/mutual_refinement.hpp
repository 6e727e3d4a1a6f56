#pragma once

#include <vector>

#include "gramatrix/paths.hpp"
#include "graphs/engine.hpp"

/// Mutual refinement (Ding and Zhang, 2023). A path that matches all the conjuncts of `&` matches
/// each alone, so it has no edge that one of them uses on no path. Dropping such edges may take
/// paths from the other conjuncts, and so on until none goes.
namespace gramatrix::graphs {

/// The edges that are left, in ascending order. Without `&`, they are those that the query uses.
std::vector<LabelledEdge> refined_edges(const Query& query, const Context& context);

/// The query's graph with only those edges.
Graph refined_graph(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
