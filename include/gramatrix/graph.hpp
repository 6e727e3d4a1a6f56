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
};

enum class GraphFormat { Auto, EdgeList, MatrixMarket, NTriples, Turtle, RdfXml };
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
};

/// A directed graph with labelled edges. Immutable, cheap to copy, and safe to share between
/// threads. Each factory throws `InputError` for malformed input.
class Graph {
 public:
  /// Reads an edge list, an RDF file or a folder of Matrix Market files. `-` is standard input.
  static Graph load(const std::string& path, const GraphOptions& options = {});

  /// Reads what `load` would find in a file.
  static Graph from_text(std::string_view text, const GraphOptions& options = {});

  /// `vertices` names any that no edge touches.
  static Graph from_edges(std::span<const Edge> edges, std::span<const std::string> vertices = {},
                          const GraphOptions& options = {});

  Vertex vertex_count() const;
  std::uint64_t edge_count() const;  ///< Equal edges count once.
  std::vector<std::string> labels() const;

  /// Throws `InputError` if the graph has no such vertex.
  std::string vertex_name(Vertex vertex) const;

  /// An IRI may be given with or without its angle brackets.
  std::optional<Vertex> find_vertex(std::string_view name) const;

 private:
  explicit Graph(graphs::Graph graph);
  friend const graphs::Graph& graph_of(const Graph& graph);

  std::shared_ptr<const graphs::Graph> graph_;
};

}  // namespace gramatrix
