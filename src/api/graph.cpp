#include "gramatrix/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <functional>

#include "api/graph_of.hpp"
#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend_graphs.hpp"
#include "graphs/label_names.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/graphs/readers.hpp"
#include "io/graphs/saved_graph.hpp"
#include "notations/sparql/reader.hpp"
#include "plan/graph_query.hpp"
#include "support/hash.hpp"

namespace gramatrix {
namespace {

void require_vertex(Vertex vertex, const Graph& graph) {
  if (vertex < graph.vertex_count()) return;
  throw InputError(
      fmt::format("there is no vertex {} in a graph of {} vertices", vertex, graph.vertex_count()));
}

/// A graph that is loaded for no grammar in particular is there for many queries, and the first of
/// them should be as quick as the others.
graphs::Graph with_arcs(graphs::Graph graph, const Context& context) {
  constexpr std::uint64_t kBytesOfAnEdge = 64;  // At most, with weights and both directions.
  if (graph.bytes() + kBytesOfAnEdge * graph.edge_count() > context.memory_limit()) return graph;
  graph.arcs(graphs::Direction::Forward, context);
  graph.arcs(graphs::Direction::Backward, context);
  return graph;
}

/// Builds the graph that `fill` describes.
graphs::Graph build_graph(const GraphOptions& options,
                          const std::function<void(const io::GraphReading&)>& fill) {
  const Context context(options.run);
  graphs::GraphBuilder builder(context, options.weights);
  if (options.named_indices) builder.use_named_indices();
  std::vector<grammar::Terminal> terminals;
  if (options.grammar) terminals = plan::graph_terminals(compiled_of(*options.grammar));
  fill({options, terminals, context, builder});
  graphs::Graph graph = std::move(builder).finish(options.reverse_edges);
  return options.grammar ? std::move(graph) : with_arcs(std::move(graph), context);
}

double checked_weight(double weight, std::size_t edge) {
  if (std::isfinite(weight)) return weight;
  throw InputError(fmt::format("edge {} has the weight {}, which is not finite", edge, weight));
}

graphs::Graph with_prefixes(const graphs::Graph& graph, const notations::sparql::Prefixes& prefixes,
                            const Context& context) {
  graphs::GraphParts parts = graph.parts();
  std::vector<graphs::Prefix>& known = parts.labels.prefixes;
  for (const auto& [name, iri] : prefixes) {
    std::erase_if(known, [&name = name](const graphs::Prefix& old) { return old.name == name; });
    known.push_back({name, iri});
  }
  const auto arcs = [&](graphs::Direction direction) {
    return graph.has_arcs(direction) ? std::optional(graph.arcs(direction, context)) : std::nullopt;
  };
  return graphs::Graph(std::move(parts),
                       {arcs(graphs::Direction::Forward), arcs(graphs::Direction::Backward)});
}

/// The vertex that `text` would be, if it is one IRI or literal and no list or file of them.
std::optional<std::string> as_rdf_term(const std::string& text, const graphs::Labels& labels) {
  if (text.starts_with('"') && std::ranges::count(text, '"') == 2) return text;
  std::error_code ignored;
  if (text.find_first_of(", \t") != std::string::npos || std::filesystem::exists(text, ignored)) {
    return std::nullopt;
  }
  if (text.starts_with('<') && text.ends_with('>')) return text.substr(1, text.size() - 2);
  return graphs::is_iri(text) ? text : graphs::expanded_name(text, labels);
}

}  // namespace

Graph public_graph(graphs::Graph graph) { return Graph(std::move(graph)); }

Graph::Graph(graphs::Graph graph) : graph_(std::make_shared<graphs::Graph>(std::move(graph))) {}

Graph Graph::load(const std::string& path, const GraphOptions& options) {
  return load_all({&path, 1}, options);
}

Graph Graph::load_all(std::span<const std::string> paths, const GraphOptions& options) {
  if (paths.size() == 1 && io::is_saved_graph(paths[0])) {
    graphs::Graph saved = io::open_saved_graph(paths[0], options);
    if (!options.reverse_edges || saved.parts().has_mirrors) return Graph(std::move(saved));
  }
  return Graph(build_graph(
      options, [&](const io::GraphReading& reading) { io::read_graphs(paths, reading); }));
}

Graph Graph::from_text(std::string_view text, const GraphOptions& options) {
  return Graph(build_graph(
      options, [&](const io::GraphReading& reading) { io::read_graph_text(text, reading); }));
}

Graph Graph::from_edges(std::span<const Edge> edges, std::span<const std::string> vertices,
                        const GraphOptions& options) {
  return Graph(build_graph(options, [&](const io::GraphReading& reading) {
    for (const std::string& vertex : vertices) reading.graph.add_vertex(vertex);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      reading.graph.add_edge(edges[i].from, edges[i].to, edges[i].label,
                             options.weights ? checked_weight(edges[i].weight, i) : 0);
    }
  }));
}

Graph Graph::from_numbers(Vertex vertex_count, std::span<const std::uint32_t> edges,
                          std::span<const std::string> labels, std::span<const double> weights,
                          const GraphOptions& options) {
  if (edges.size() % 3 != 0 || (options.weights && 3 * weights.size() != edges.size())) {
    throw InputError("each edge needs three numbers and, in a weighted graph, a weight");
  }
  return Graph(build_graph(options, [&](const io::GraphReading& reading) {
    reading.graph.add_numbered_vertices(vertex_count);
    std::vector<graphs::Label> ids(labels.size());
    for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = reading.graph.label_of(labels[i]);
    for (std::size_t i = 0; i < edges.size() / 3; ++i) {
      const auto edge = edges.subspan(3 * i, 3);
      if (std::max(edge[0], edge[1]) >= vertex_count || edge[2] >= ids.size()) {
        throw InputError(fmt::format("edge {} has a vertex or a label that does not exist", i));
      }
      reading.graph.add_edge(edge[0], edge[1], ids[edge[2]],
                             options.weights ? checked_weight(weights[i], i) : 0);
    }
  }));
}

void Graph::save(const std::string& path, const RunOptions& run) const {
  io::save_graph(*graph_, path, Context(run));
}

bool Graph::weighted() const { return graph_->weighted(); }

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
  const auto vertex = graph_->find_vertex(bracketed ? std::string(name.substr(1, name.size() - 2))
                                                    : fmt::format("<{}>", name));
  const auto iri = vertex ? std::nullopt : graphs::expanded_name(name, graph_->labels());
  if (!iri) return vertex;
  const auto bare = graph_->find_vertex(*iri);
  return bare ? bare : graph_->find_vertex("<" + *iri + ">");
}

const graphs::Graph& graph_of(const Graph& graph) { return *graph.graph_; }

graphs::Selection selection_of(std::optional<std::vector<Vertex>> vertices, const Graph& graph) {
  if (!vertices || vertices->empty()) return vertices;
  std::ranges::sort(*vertices);
  vertices->erase(std::unique(vertices->begin(), vertices->end()), vertices->end());
  require_vertex(vertices->back(), graph);
  return vertices;
}

namespace frontend {

std::vector<std::optional<std::size_t>> edge_columns(const std::vector<std::string>& header,
                                                     bool weights) {
  const std::vector<std::string_view> names(header.begin(), header.end());
  const std::optional<io::EdgeColumns> columns = io::columns_named(names, weights);
  if (!columns) return {};
  std::vector<std::optional<std::size_t>> places;
  for (const std::size_t column :
       {columns->from, columns->to, columns->label, columns->weight, columns->index}) {
    places.push_back(column < header.size() ? std::optional(column) : std::nullopt);
  }
  return places;
}

Graph with_path_ends(const Graph& graph, const Grammar& grammar, std::span<const std::string> ends,
                     const RunOptions& run) {
  const auto prefixes = notations::sparql::declared_prefixes(compiled_of(grammar).written());
  if (!prefixes) return graph;
  const Context context(run);
  Graph prefixed = public_graph(with_prefixes(graph_of(graph), *prefixes, context));
  std::vector<std::string> missing;
  for (const std::string& end : ends) {
    if (prefixed.find_vertex(end)) continue;
    const std::optional<std::string> term = as_rdf_term(end, graph_of(prefixed).labels());
    if (!term) continue;
    context.warn(fmt::format("the graph has no vertex '{}', so only an empty path meets it", end));
    missing.push_back(*term);
  }
  if (missing.empty()) return prefixed;
  const GraphOptions options{.grammar = grammar, .run = run, .weights = graph.weighted()};
  return public_graph(build_graph(options, [&](const io::GraphReading& reading) {
    io::copy_graph(graph_of(prefixed), reading);
    for (const std::string& name : missing) reading.graph.add_vertex(name);
  }));
}

std::uint64_t digest(const Graph& graph) {
  const graphs::Graph& own = graph_of(graph);
  std::uint64_t hash = 0;
  for (Vertex vertex = 0; vertex < own.vertex_count(); ++vertex) {
    hash = hash_mix(hash, NameTable::hash_of(own.vertex_name(vertex)));
  }
  for (graphs::Label label = 0; label < own.labels().size(); ++label) {
    hash = hash_mix(hash, NameTable::hash_of(own.labels()[label]));
    for (const graphs::Pair edge : own.edges(label)) {
      hash = hash_mix(hash, std::bit_cast<std::uint64_t>(edge));
    }
    for (const double weight : own.weights(label)) {
      hash = hash_mix(hash, std::bit_cast<std::uint64_t>(weight));
    }
  }
  return hash;
}

}  // namespace frontend
}  // namespace gramatrix
