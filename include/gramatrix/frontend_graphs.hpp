#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gramatrix/graph.hpp"

/// For programs that take graphs from people's own tables, as the Python package does.
namespace gramatrix::frontend {

/// The columns for from, to, label, weight and index, as this header would pick them in an edge
/// list. Empty if it would not count as a header.
std::vector<std::optional<std::size_t>> edge_columns(const std::vector<std::string>& header,
                                                     bool weights);

/// For a SPARQL property path, `graph` with the path's prefixes, and with those IRIs and literals
/// among `ends` that it lacks: in SPARQL, a path of no edges may start anywhere. For any other
/// grammar, `graph` itself.
Graph with_path_ends(const Graph& graph, const Grammar& grammar, std::span<const std::string> ends,
                     const RunOptions& run);

/// A hash of the vertices, edges and weights, to tell whether a file still holds the same graph.
std::uint64_t digest(const Graph& graph);

}  // namespace gramatrix::frontend
