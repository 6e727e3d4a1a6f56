#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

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

/// A directed graph with labelled edges. Vertices whose names are plain numbers come first, in
/// numeric order; the others follow in their order of appearance.
class Graph {
 public:
  Vertex vertex_count() const { return static_cast<Vertex>(numbers_.size()) + names_.size(); }
  std::string vertex_name(Vertex vertex) const;
  std::optional<Vertex> find_vertex(std::string_view name) const;

  const NameTable& labels() const { return labels_; }

  /// The edges with one label, distinct and in ascending order.
  std::span<const Pair> edges(Label label) const {
    return {edges_.data() + starts_[label], starts_[label + 1] - starts_[label]};
  }
  std::uint64_t edge_count() const { return edges_.size(); }

  std::uint64_t bytes() const;

 private:
  friend class GraphBuilder;

  std::vector<std::uint32_t> numbers_;
  NameTable names_;
  NameTable labels_;
  std::vector<Pair> edges_;
  std::vector<std::size_t> starts_;
};

class GraphBuilder {
 public:
  /// A number of up to nine digits stands for itself, which spares hashing. Any other name is
  /// 2^31 + its id.
  using Key = std::uint32_t;

  explicit GraphBuilder(const Context& context);

  /// Adds a vertex even if no edge touches it.
  void add_vertex(std::string_view name);
  void add_edge(std::string_view from, std::string_view to, std::string_view label);

  /// For a reader that parses numbers itself.
  Key key_of(std::string_view name);
  void add_edge(Key from, Key to, std::string_view label);

  /// With `add_reverse_edges`, each edge `x` gains a mirror image `x_r`.
  Graph finish(bool add_reverse_edges = false) &&;

 private:
  struct Edge {
    Key from;
    Key to;
    Label label;
  };

  void charge_names();
  void mirror_edges();
  void number_vertices();
  void group_edges();
  void sort_edges();

  const Context& context_;
  Graph graph_;
  CountedVector<Edge> edges_;
  CountedVector<Key> lone_;
  Reservation memory_;
};

}  // namespace gramatrix::graphs
