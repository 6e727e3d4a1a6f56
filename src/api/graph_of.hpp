#pragma once

#include "gramatrix/graph.hpp"
#include "graphs/engine.hpp"

namespace gramatrix {

/// The graph behind a public `Graph`. It lives as long as any copy of `graph`.
const graphs::Graph& graph_of(const Graph& graph);

/// Sorts `vertices` and drops repeats. Throws an InputError if `graph` lacks one.
graphs::Selection selection_of(std::optional<std::vector<Vertex>> vertices, const Graph& graph);

}  // namespace gramatrix
