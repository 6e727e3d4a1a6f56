#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "forests/paths/path_parser.hpp"
#include "gramatrix/paths.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// Which of the matching paths a list has.
struct PathFilter {
  std::optional<std::uint64_t> max_length;
  bool simple = false;     ///< Only those that repeat no vertex.
  bool each_pair = false;  ///< Of those that are left, only the first of each pair.

  double max_rank(PathOrder order) const {
    const bool is_bounded = max_length && order == PathOrder::Length;
    return is_bounded ? static_cast<double>(*max_length) : grammar::kInfiniteCost;
  }
};

/// A lazy list of paths.
class PathSource {
 public:
  virtual ~PathSource() = default;

  /// Null after the last. Valid until the next call.
  virtual const Path* next() = 0;

  /// Their number in decimal digits, or "infinite". Call it in place of `next`.
  virtual std::string count() {
    std::uint64_t count = 0;
    while (next() != nullptr) ++count;
    return std::to_string(count);
  }
};

/// The path that a source hands out, within the memory budget.
class PathBuffer {
 public:
  /// The graph must outlive it.
  PathBuffer(const graphs::Graph& graph, const Context& context)
      : graph_(graph), context_(context), memory_(context, "a path") {}

  static void require_holdable(double length) {
    if (length > kMostItems)
      throw LimitError("the next path has more than " + std::to_string(kMostItems) + " edges");
  }

  /// Begins a path that will have at least `length` edges.
  void start(Vertex from, double cost, double length) {
    path_.from = from;
    path_.cost = cost;
    path_.steps.clear();
    make_room(length);
  }

  void add(const Leaf& edge) {
    if (path_.steps.size() == path_.steps.capacity()) make_room(2.0 * path_.steps.size() + 1);
    path_.steps.push_back({graph_.labels()[edge.label], edge.reversed, edge.to});
  }

  /// Adds the edges of a derivation. `way_of(node)` has its two parts, and `leaf_at(leaf)` tells
  /// what a leaf stands for.
  template <typename WayOf, typename LeafAt>
  void add_derivation(NodeId root, WayOf way_of, LeafAt leaf_at) {
    struct Visit {
      NodeId id;
      std::uint32_t edges_before = kNone;  ///< kNone until its parts have been put on the stack.
    };
    TripleIndex empty_nodes(context_, kPathSearch);  // One may stand for 2^70 empty words.
    CountedVector<Visit> visits(context_, kPathSearch);
    for (visits.push_back({root}); !visits.empty();) {
      const Visit visit = visits.pop_back();
      const auto edges = static_cast<std::uint32_t>(path_.steps.size());
      if (is_leaf(visit.id)) {
        if (const Leaf leaf = leaf_at(visit.id); leaf.is_edge()) add(leaf);
      } else if (visit.edges_before != kNone) {
        if (visit.edges_before == edges) empty_nodes.insert({visit.id, 0, 0});
      } else if (is_node(visit.id) && empty_nodes.find({visit.id, 0, 0}) == kNone) {
        const Packed way = way_of(visit.id);
        visits.push_back({visit.id, edges});
        visits.push_back({way.right});
        visits.push_back({way.left});
      }
    }
  }

  const Path& path() const { return path_; }

 private:
  void make_room(double length) {
    require_holdable(length);
    const auto steps = static_cast<std::size_t>(length);
    if (steps <= path_.steps.capacity()) return;
    memory_.resize(steps * sizeof(PathStep));
    path_.steps.reserve(steps);
  }

  const graphs::Graph& graph_;
  const Context& context_;
  Reservation memory_;
  Path path_;
};

}  // namespace gramatrix::forests
