#include "gramatrix/graph.hpp"
#include "targets.hpp"

namespace gramatrix::fuzz {
namespace {

void fuzz_graph(std::string_view data, GraphFormat format) {
  const Graph graph = Graph::from_text(
      data, {.format = format,
             .reverse_edges = data.size() % 2 == 0,
             .run = {.threads = 1, .max_memory = kMemory, .on_warning = ignore_warning}});
  for (Vertex vertex = 0; vertex < std::min(graph.vertex_count(), 64U); ++vertex) {
    require(graph.find_vertex(graph.vertex_name(vertex)) == vertex, "a name leads to its vertex");
  }
}

}  // namespace

Targets graph_targets() {
  const auto in = [](GraphFormat format) -> Target {
    return [=](std::string_view data) { fuzz_graph(data, format); };
  };
  return {{"edges", in(GraphFormat::EdgeList)}, {"mtx", in(GraphFormat::MatrixMarket)}};
}

}  // namespace gramatrix::fuzz
