#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/options.hpp"

namespace gramatrix {

namespace graphs {
class Graph;
}

/// A vertex of one graph, from 0 to `vertex_count() - 1`. Those named by a number of up to nine
/// digits come first, in numeric order; the others follow in their order of appearance.
using Vertex = std::uint32_t;

struct Edge {
  std::string from;
  std::string to;
  std::string label;
  double weight = 0;  ///< Its cost, with `GraphOptions::weights`.
};

enum class GraphFormat {
  Auto,
  EdgeList,
  MatrixMarket,
  NTriples,
  Turtle,
  RdfXml,
  Dot,
  NQuads,
  TriG,
  Facts
};
enum class ColumnOrder { Auto, FromToLabel, FromLabelTo };
enum class Header { Auto, Present, Absent };

struct GraphOptions {
  GraphFormat format = GraphFormat::Auto;
  ColumnOrder columns = ColumnOrder::Auto;  ///< Of an edge list.
  Header header = Header::Auto;             ///< Of an edge list.
  bool reverse_edges = false;               ///< Gives each edge `x` a mirror image `x_r`.
  /// The grammar to be asked, if known. Its terminals show which column holds the labels.
  std::optional<Grammar> grammar;
  RunOptions run;
  /// Each edge costs the number in its column or attribute `weight`, or else in its fourth column.
  bool weights = false;
  bool named_indices = false;  ///< An index is any word, so `load_i` matches `load_next`.
};

/// A directed graph with labelled edges. Immutable, cheap to copy, and safe to share between
/// threads. Each factory throws `InputError` for malformed input.
class Graph {
 public:
  /// Reads a graph's file or folder, or maps a saved graph into memory. `-` is standard input.
  static Graph load(const std::string& path, const GraphOptions& options = {});

  /// Reads several files as one graph, in which equal names are one vertex.
  static Graph load_all(std::span<const std::string> paths, const GraphOptions& options = {});

  /// Reads what `load` would find in a file.
  static Graph from_text(std::string_view text, const GraphOptions& options = {});

  /// `vertices` names any that no edge touches.
  static Graph from_edges(std::span<const Edge> edges, std::span<const std::string> vertices = {},
                          const GraphOptions& options = {});

  /// For the vertices 0 up to `vertex_count`. `edges` holds three numbers for each edge: from, to
  /// and a place in `labels`. With `GraphOptions::weights`, `weights` holds one.
  static Graph from_numbers(Vertex vertex_count, std::span<const std::uint32_t> edges,
                            std::span<const std::string> labels,
                            std::span<const double> weights = {}, const GraphOptions& options = {});

  /// Writes the graph, whole or not at all, in the form that `load` opens without parsing. Any use
  /// of a graph so opened throws `InputError` if it meets a damaged part of the file.
  void save(const std::string& path, const RunOptions& run = {}) const;

  Vertex vertex_count() const;
  std::uint64_t edge_count() const;  ///< Equal edges count once.
  std::vector<std::string> labels() const;
  bool weighted() const;

  /// Throws `InputError` if the graph has no such vertex.
  std::string vertex_name(Vertex vertex) const;

  /// An IRI may be given with or without its angle brackets, or by a prefix of the graph's file.
  std::optional<Vertex> find_vertex(std::string_view name) const;

 private:
  explicit Graph(graphs::Graph graph);
  friend const graphs::Graph& graph_of(const Graph& graph);
  friend Graph public_graph(graphs::Graph graph);

  std::shared_ptr<const graphs::Graph> graph_;
};

}  // namespace gramatrix
