#pragma once

#include <memory>

#include "forests/paths/path_source.hpp"
#include "walks/walk_graph.hpp"

/// Any Boolean grammar on an acyclic graph, with all conjuncts and negations on one path. The graph
/// is a region like the tangle of an assembly graph, and its longest path bounds the words.
///
/// `walk_graph` has no cycle. A LimitError means that too many paths between two vertices match a
/// part of the grammar to try them all.
namespace gramatrix::walks {

std::unique_ptr<graphs::Answer> solve(const WalkGraph& walk_graph, const graphs::Query& query,
                                      const Context& context);

/// Shortest first. `walk_graph`, `graph` and `context` must outlive the list.
std::unique_ptr<forests::PathSource> list_paths(const WalkGraph& walk_graph,
                                                const graphs::Graph& graph,
                                                const forests::PathFilter& filter,
                                                const Context& context);

}  // namespace gramatrix::walks
