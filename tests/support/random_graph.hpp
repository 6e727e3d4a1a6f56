#pragma once

#include <random>
#include <string>
#include <vector>

#include "graphs/engine.hpp"
#include "tests/support/naive.hpp"

namespace gramatrix::testing {

std::vector<NaiveEdge> random_edges(std::mt19937& random, std::uint32_t vertices, std::size_t count,
                                    const std::vector<std::string>& labels);

/// The graph whose vertex v is named v.
graphs::Graph graph_of(std::uint32_t vertices, const std::vector<NaiveEdge>& edges);

Pairs pairs_of(const graphs::Answer& answer);

}  // namespace gramatrix::testing
