#include "gramatrix/graph.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/graph_of.hpp"
#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "io/graphs/readers.hpp"

namespace gramatrix {
namespace {

void require_vertex(Vertex vertex, const Graph& graph) {
  if (vertex < graph.vertex_count()) return;
  throw InputError(
      fmt::format("there is no vertex {} in a graph of {} vertices", vertex, graph.vertex_count()));
}

/// Builds the graph that `fill` describes.
graphs::Graph build_graph(const GraphOptions& options,
                          const std::function<void(const io::GraphReading&)>& fill) {
  const Context context(options.run);
  graphs::GraphBuilder builder(context);
  std::span<const grammar::Terminal> terminals;
  if (options.grammar) terminals = rules_of(*options.grammar).terminals;
  fill({options, terminals, context, builder});
  return std::move(builder).finish(options.reverse_edges);
}

}  // namespace

Graph::Graph(graphs::Graph graph) : graph_(std::make_shared<graphs::Graph>(std::move(graph))) {}

Graph Graph::load(const std::string& path, const GraphOptions& options) {
  return Graph(build_graph(
      options, [&](const io::GraphReading& reading) { io::read_graph(path, reading); }));
}

Graph Graph::from_text(std::string_view text, const GraphOptions& options) {
  return Graph(build_graph(options, [&](const io::GraphReading& reading) {
    io::Input input = io::Input::from_text(text, "<text>", options.run.on_warning);
    io::read_graph(input, reading);
  }));
}

Graph Graph::from_edges(std::span<const Edge> edges, std::span<const std::string> vertices,
                        const GraphOptions& options) {
  return Graph(build_graph(options, [&](const io::GraphReading& reading) {
    for (const std::string& vertex : vertices) reading.graph.add_vertex(vertex);
    for (const Edge& edge : edges) reading.graph.add_edge(edge.from, edge.to, edge.label);
  }));
}

Vertex Graph::vertex_count() const { return graph_->vertex_count(); }

std::uint64_t Graph::edge_count() const { return graph_->edge_count(); }

std::vector<std::string> Graph::labels() const {
  std::vector<std::string> names(graph_->labels().size());
  for (graphs::Label label = 0; label < names.size(); ++label)
    names[label] = graph_->labels()[label];
  return names;
}

std::string Graph::vertex_name(Vertex vertex) const {
  require_vertex(vertex, *this);
  return graph_->vertex_name(vertex);
}

std::optional<Vertex> Graph::find_vertex(std::string_view name) const {
  if (const auto vertex = graph_->find_vertex(name)) return vertex;
  const bool bracketed = name.starts_with('<') && name.ends_with('>');
  return graph_->find_vertex(bracketed ? std::string(name.substr(1, name.size() - 2))
                                       : fmt::format("<{}>", name));
}

const graphs::Graph& graph_of(const Graph& graph) { return *graph.graph_; }

graphs::Selection selection_of(std::optional<std::vector<Vertex>> vertices, const Graph& graph) {
  if (!vertices || vertices->empty()) return vertices;
  std::ranges::sort(*vertices);
  vertices->erase(std::unique(vertices->begin(), vertices->end()), vertices->end());
  require_vertex(vertices->back(), graph);
  return vertices;
}

}  // namespace gramatrix
