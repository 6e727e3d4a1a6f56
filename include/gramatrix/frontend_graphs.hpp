#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gramatrix/graph.hpp"

/// For programs that take graphs from people's own tables, as the Python package does.
namespace gramatrix::frontend {

/// The columns for from, to, label, weight and index, as this header would pick them in an edge
/// list. Empty if it would not count as a header.
std::vector<std::optional<std::size_t>> edge_columns(const std::vector<std::string>& header,
                                                     bool weights);

/// A hash of the vertices, edges and weights, to tell whether a file still holds the same graph.
std::uint64_t digest(const Graph& graph);

}  // namespace gramatrix::frontend
