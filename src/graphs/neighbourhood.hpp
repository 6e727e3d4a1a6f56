#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "graphs/engine.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {

/// A part of a graph that holds every matching path from some sources. It has the graph's labels,
/// and keeps the order of its vertices, so any engine gives the same answer on it.
struct Neighbourhood {
  Graph graph;
  std::vector<Vertex> vertices;  ///< What each of its vertices is in the whole graph.
};

/// For a query that has sources; `form` stands for its rules. Nothing if finding it takes more than
/// `most_steps`, a step being a place visited or an arc read.
std::optional<Neighbourhood> neighbourhood_of(const BracketForm& form, const Query& query,
                                              std::uint64_t most_steps, const Context& context);

/// Runs `engine` on the neighbourhood, and gives its answer in the vertices of the whole graph.
std::unique_ptr<Answer> solve_within(Neighbourhood neighbourhood, Engine engine, const Query& query,
                                     const Context& context);

}  // namespace gramatrix::graphs
