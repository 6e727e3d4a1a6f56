#pragma once

#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// Reachability in the Kronecker product of the recursive automaton and the graph. A path across a
/// box adds an edge to the graph, and the closure is extended by that edge alone.
std::unique_ptr<Answer> solve_tensor(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
