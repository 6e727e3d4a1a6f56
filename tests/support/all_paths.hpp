#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "gramatrix/paths.hpp"
#include "gramatrix/reach.hpp"
#include "tests/support/naive.hpp"

/// Paths of graphs whose labels are single letters, by brute force and from the public API.
namespace gramatrix::testing {

struct SpeltPath {
  std::vector<std::uint32_t> vertices;
  std::string word;

  auto operator<=>(const SpeltPath&) const = default;
};

/// Those of up to `max_length` edges, the empty ones included.
std::set<SpeltPath> all_paths(std::uint32_t vertices, const std::vector<NaiveEdge>& edges,
                              std::size_t max_length);

/// The graph whose vertex v is named v.
Graph public_graph_of(std::uint32_t vertices, const std::vector<NaiveEdge>& edges);

Pairs reached_pairs(const Grammar& grammar, const Graph& graph, const ReachOptions& options);

/// In the order in which they are listed.
std::vector<SpeltPath> listed_paths(const Grammar& grammar, const Graph& graph,
                                    std::size_t max_length);

}  // namespace gramatrix::testing
