#pragma once

#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// Breadth-first search of the product of a finite automaton and the graph: from each of a few
/// sources in turn (`solve_by_frontier`), from 64 at a time, or from all at once for the reached
/// set. Throws an InputError unless the query is regular.
std::unique_ptr<Answer> solve_bfs(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
