#include "tests/support/all_paths.hpp"

namespace gramatrix::testing {

std::set<SpeltPath> all_paths(std::uint32_t vertices, const std::vector<NaiveEdge>& edges,
                              std::size_t max_length) {
  std::set<SpeltPath> paths;
  for (std::uint32_t vertex = 0; vertex < vertices; ++vertex) paths.insert({{vertex}, ""});
  // A longer path sorts after its prefix, so the loop comes to it.
  for (const SpeltPath& path : paths) {
    for (const NaiveEdge& edge : edges) {
      if (edge.from != path.vertices.back() || path.word.size() == max_length) continue;
      SpeltPath longer{path.vertices, path.word + edge.label};
      longer.vertices.push_back(edge.to);
      paths.insert(longer);
    }
  }
  return paths;
}

Graph public_graph_of(std::uint32_t vertices, const std::vector<NaiveEdge>& edges) {
  std::vector<Edge> named;
  named.reserve(edges.size());
  for (const NaiveEdge& edge : edges)
    named.push_back({std::to_string(edge.from), std::to_string(edge.to), edge.label});
  std::vector<std::string> names;
  for (std::uint32_t vertex = 0; vertex < vertices; ++vertex)
    names.push_back(std::to_string(vertex));
  return Graph::from_edges(named, names, {.run = {.threads = 1, .max_memory = 1 << 30}});
}

Pairs reached_pairs(const Grammar& grammar, const Graph& graph, const ReachOptions& options) {
  Pairs pairs;
  for (const VertexPair pair : reach(grammar, graph, options)) pairs.emplace(pair.from, pair.to);
  return pairs;
}

std::vector<SpeltPath> listed_paths(const Grammar& grammar, const Graph& graph,
                                    std::size_t max_length) {
  std::vector<SpeltPath> listed;
  Paths paths(grammar, graph,
              {.max_length = max_length, .run = {.threads = 1, .max_memory = 1 << 30}});
  while (const Path* path = paths.next()) {
    SpeltPath& spelt = listed.emplace_back(SpeltPath{{path->from}, ""});
    for (const PathStep& step : path->steps) {
      spelt.vertices.push_back(step.to);
      spelt.word += step.label;
    }
  }
  return listed;
}

}  // namespace gramatrix::testing
