#pragma once

#include <algorithm>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "gramatrix/paths.hpp"
#include "tests/paths/naive_costs.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {

inline Grammar yard_grammar(const std::string& text) {
  return Grammar::from_text(text, {.notation = "yard"});
}

/// The graph whose vertex v is named v.
inline Graph weighted_graph(std::uint32_t vertices, const std::vector<WeightedEdge>& edges) {
  std::vector<std::string> names(vertices);
  for (std::uint32_t v = 0; v < vertices; ++v) names[v] = std::to_string(v);
  std::vector<Edge> named;
  named.reserve(edges.size());
  for (const WeightedEdge& edge : edges)
    named.push_back({names[edge.from], names[edge.to], edge.label, edge.weight});
  return Graph::from_edges(named, names, {.weights = true});
}

/// Turns the letters `f` and `g` into indexed labels, and the rule `r1` into an indexed one.
inline std::string with_indices(std::string text) {
  for (const auto& [from, to] : {std::pair{"'f'", "f_i"}, {"'g'", "g_i"}, {"r1", "x_i"}}) {
    for (std::size_t at = 0; (at = text.find(from)) != std::string::npos;)
      text.replace(at, std::string_view(from).size(), to);
  }
  return text;
}

/// All vertices, one, or some.
inline std::optional<std::vector<Vertex>> random_ends(std::mt19937& random, Vertex vertices) {
  const unsigned kind = random() % 3;
  if (kind == 0) return std::nullopt;
  std::vector<Vertex> ends(kind == 1 ? 1 : 1 + random() % vertices);
  for (Vertex& end : ends) end = random() % vertices;
  return ends;
}

inline bool is_among(const std::optional<std::vector<Vertex>>& ends, Vertex vertex) {
  return !ends || std::ranges::count(*ends, vertex) != 0;
}

}  // namespace gramatrix::testing
