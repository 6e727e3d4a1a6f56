#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "graphs/stored_array.hpp"
#include "support/context.hpp"
#include "support/counted_vector.hpp"
#include "support/name_table.hpp"

namespace gramatrix::graphs {

using Vertex = std::uint32_t;
using Label = std::uint32_t;

/// An edge, or the ends of a path.
struct Pair {
  Vertex from;
  Vertex to;

  auto operator<=>(const Pair&) const = default;
};

enum class Direction { Forward, Backward };

/// An edge as seen from one of its ends. Walked backwards, `to` is the edge's source.
struct Arc {
  Label label;
  Vertex to;

  auto operator<=>(const Arc&) const = default;
};

/// The edges by vertex, for one direction.
struct ArcTable {
  StoredArray<std::uint32_t> starts;
  StoredArray<Arc> arcs;
  StoredArray<double> arc_weights;

  /// In ascending order.
  std::span<const Arc> operator[](Vertex vertex) const { return part_of(arcs, vertex); }

  /// One for each arc of `vertex`, in a weighted graph.
  std::span<const double> weights(Vertex vertex) const { return part_of(arc_weights, vertex); }

  std::uint64_t bytes() const { return starts.bytes() + arcs.bytes() + arc_weights.bytes(); }

 private:
  template <typename Item>
  std::span<const Item> part_of(const StoredArray<Item>& items, std::size_t vertex) const {
    const std::span<const std::uint32_t> bounds = starts.slice(vertex, vertex + 2);
    return items.slice(bounds[0], bounds[1]);
  }
};

/// An abbreviation that an RDF file declares: `name:x` stands for `iri` followed by `x`.
struct Prefix {
  std::string name;
  std::string iri;

  bool operator==(const Prefix&) const = default;
};

/// The labels of a graph, and what decides the other names that they answer to.
struct Labels : NameTable {
  std::vector<Prefix> prefixes;
  bool named_indices = false;  ///< Whether an index is any word, and not only a number.
};

/// All that a graph is made of.
struct GraphParts {
  StoredArray<std::uint32_t> numbers;  ///< The names that are plain numbers, ascending.
  StoredArray<char> name_text;         ///< The other names, as the arrays of a `NameTable`.
  StoredArray<std::uint64_t> name_starts;
  StoredArray<NameTable::Slot> name_slots;
  Labels labels;
  StoredArray<std::uint32_t> label_starts;  ///< In `edges` and `weights`.
  StoredArray<Pair> edges;
  StoredArray<double> weights;
  bool weighted = false;
  bool has_mirrors = false;  ///< Whether each edge `x` was given a mirror image `x_r`.
};

/// A directed graph with labelled edges, immutable and shared by threads. Vertices whose names are
/// plain numbers come first, in numeric order; the others follow in their order of appearance.
///
/// Its edges are held by label, for engines that read all of them, and on demand by vertex, for
/// those that follow a few. If it is mapped from a file, any member may find that file damaged and
/// throw an InputError.
class Graph {
 public:
  /// `arcs` are by Direction. Those that are missing are made when first needed.
  explicit Graph(GraphParts parts, std::array<std::optional<ArcTable>, 2> arcs = {});

  Vertex vertex_count() const {
    return static_cast<Vertex>(parts_.numbers.size() + parts_.name_starts.size() - 1);
  }
  std::string vertex_name(Vertex vertex) const;
  std::optional<Vertex> find_vertex(std::string_view name) const;

  const Labels& labels() const { return parts_.labels; }

  /// The edges with one label, distinct and in ascending order.
  std::span<const Pair> edges(Label label) const {
    return parts_.edges.slice(parts_.label_starts[label], parts_.label_starts[label + 1]);
  }
  std::uint64_t edge_count() const { return parts_.edges.size(); }
  std::uint32_t edge_count(Label label) const {
    return parts_.label_starts[label + 1] - parts_.label_starts[label];
  }

  /// Edges are numbered label by label, as `edges` lists them.
  std::uint32_t first_edge(Label label) const { return parts_.label_starts[label]; }

  /// The same vertices and labels, with those edges whose numbers are `kept`.
  Graph with_edges(const std::vector<bool>& kept) const;

  /// A weight is finite, and may be negative. Of equal edges, the least weight is kept.
  bool weighted() const { return parts_.weighted; }
  /// One for each of `edges(label)`, or none if the graph is not weighted.
  std::span<const double> weights(Label label) const;
  /// Of an edge that exists. 0 if the graph is not weighted.
  double weight(Vertex from, Vertex to, Label label) const;

  /// The first call for a direction may take time and memory in proportion to the whole graph.
  const ArcTable& arcs(Direction direction, const Context& context) const;
  bool has_arcs(Direction direction) const;

  const GraphParts& parts() const { return parts_; }
  std::uint64_t bytes() const;

 private:
  struct ArcCache {
    std::mutex mutex;
    std::array<std::optional<ArcTable>, 2> tables;
  };

  std::string_view name(std::size_t id) const;
  ArcTable make_arcs(Direction direction, const Context& context) const;

  GraphParts parts_;
  std::shared_ptr<ArcCache> arcs_;
};

/// The value of up to nine digits without a leading zero; `007` is a name, not the vertex 7.
std::optional<std::uint32_t> plain_number(std::string_view name);

class GraphBuilder {
 public:
  /// A number of up to nine digits stands for itself, which spares hashing. Any other name is
  /// 2^31 + its id.
  using Key = std::uint32_t;

  /// Weights are dropped unless the graph is `weighted`.
  explicit GraphBuilder(const Context& context, bool weighted = false);

  /// For a graph derived from `like`: it has the same labels, and weights if that has them.
  GraphBuilder(const Context& context, const Graph& like);

  /// Adds a vertex even if no edge touches it.
  Key add_vertex(std::string_view name) { return lone_[lone_.push_back(key_of(name))]; }

  /// Adds the vertices 0 up to `count`. In a graph that has no others, each is its own key.
  void add_numbered_vertices(Vertex count);

  void add_edge(std::string_view from, std::string_view to, std::string_view label,
                double weight = 0);
  void add_edge(Key from, Key to, Label label, double weight = 0) {
    if (edges_.push_back({from, to, label}) % kPollEvery == 0) context_.poll();
    if (parts_.weighted) weights_.push_back(weight);
  }

  /// These add a name that is new.
  Key key_of(std::string_view name);
  Label label_of(std::string_view name);

  /// The key of each name, or kNone where `key_of` must be asked. Threads may call it together.
  void find_keys(std::span<const std::string_view> names, std::span<Key> keys) const;

  const Labels& labels() const { return parts_.labels; }
  void add_prefix(const Prefix& prefix);
  void use_named_indices() { parts_.labels.named_indices = true; }

  /// With `add_reverse_edges`, each edge `x` gains a mirror image `x_r`.
  Graph finish(bool add_reverse_edges = false) &&;

 private:
  struct Edge {
    Key from;
    Key to;
    Label label;
  };
  struct Grouped;

  static constexpr std::uint32_t kPollEvery = 4096;

  void charge_name(std::string_view name);
  void mirror_edges();
  LargeVector<std::uint32_t> number_vertices();
  Grouped group_edges();

  const Context& context_;
  GraphParts parts_;
  NameTable names_;
  CountedVector<Edge> edges_;
  CountedVector<double> weights_;
  CountedVector<Key> lone_;
  Reservation memory_;
};

}  // namespace gramatrix::graphs
