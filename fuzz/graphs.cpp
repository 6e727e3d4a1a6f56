#include <algorithm>

#include "gramatrix/graph.hpp"
#include "io/graphs/readers.hpp"
#include "io/graphs/trig.hpp"
#include "targets.hpp"

namespace gramatrix::fuzz {
namespace {

void fuzz_graph(std::string_view data, GraphFormat format) {
  const Graph graph = Graph::from_text(
      data, {.format = format,
             .reverse_edges = data.size() % 2 == 0,
             .run = {.threads = 1, .max_memory = kMemory, .on_warning = ignore_warning},
             .weights = data.size() % 3 == 0});
  for (Vertex vertex = 0; vertex < std::min(graph.vertex_count(), 64U); ++vertex) {
    require(graph.find_vertex(graph.vertex_name(vertex)) == vertex, "a name leads to its vertex");
  }
}

void fuzz_graph_detection(std::string_view data) {
  io::Input input = io::Input::from_text(data, "graph");
  io::detect_graph_format(input);
}

/// Raptor, which gets the result, is fuzzed by its own project.
void fuzz_trig(std::string_view data) {
  std::string text(data);
  io::merge_graphs_of_trig(text);
  require(std::ranges::count(text, '\n') == std::ranges::count(data, '\n'), "lines stay in place");
}

void fuzz_property_path(std::string_view data) { Grammar::from_text(data, {.notation = "sparql"}); }

}  // namespace

Targets graph_targets() {
  const auto in = [](GraphFormat format) -> Target {
    return [=](std::string_view data) { fuzz_graph(data, format); };
  };
  return {{"edges", in(GraphFormat::EdgeList)},
          {"mtx", in(GraphFormat::MatrixMarket)},
          {"dot", in(GraphFormat::Dot)},
          {"facts", in(GraphFormat::Facts)},
          {"saved_graph",
           in(GraphFormat::EdgeList)},  // It is told by its first bytes, whatever the format.
          {"graph_detection", fuzz_graph_detection},
          {"trig", fuzz_trig},
          {"sparql", fuzz_property_path}};
}

}  // namespace gramatrix::fuzz
