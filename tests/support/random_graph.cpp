#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {

std::vector<NaiveEdge> random_edges(std::mt19937& random, std::uint32_t vertices, std::size_t count,
                                    const std::vector<std::string>& labels) {
  std::vector<NaiveEdge> edges(count);
  for (NaiveEdge& edge : edges) {
    edge.from = random() % vertices;
    edge.to = random() % vertices;
    edge.label = labels[random() % labels.size()];
  }
  return edges;
}

graphs::Graph graph_of(std::uint32_t vertices, const std::vector<NaiveEdge>& edges) {
  const Context context({.threads = 1, .max_memory = 1 << 30});
  graphs::GraphBuilder builder(context);
  for (std::uint32_t v = 0; v < vertices; ++v) builder.add_vertex(std::to_string(v));
  for (const NaiveEdge& edge : edges) {
    builder.add_edge(std::to_string(edge.from), std::to_string(edge.to), edge.label);
  }
  return std::move(builder).finish();
}

Pairs pairs_of(const graphs::Answer& answer) {
  Pairs pairs;
  answer.rows([&](graphs::Vertex from, std::span<const graphs::Vertex> row) {
    for (const graphs::Vertex to : row) pairs.emplace_hint(pairs.end(), from, to);
  });
  return pairs;
}

}  // namespace gramatrix::testing
