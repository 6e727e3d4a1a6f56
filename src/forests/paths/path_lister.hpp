#pragma once

#include <optional>

#include "forests/paths/distances.hpp"
#include "forests/paths/path_source.hpp"
#include "support/heap.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// Lists the distinct paths of a forest in order of distance, however many derivations each has.
///
/// It is an A* search: a node takes up a path, made of two that its children have, once that path
/// could be part of the next whole one. A conjunction takes up only a path that all its conjuncts
/// have. Paths are told apart by a 61-bit polynomial fingerprint. Invariants:
/// - The paths of a node are distinct and ascend by distance, each at its cheapest derivation.
/// - No node has a path that the filter rules out as a part of a whole one.
class PathLister {
 public:
  struct Found {
    Vertex from;
    Vertex to;
    Distance distance;
    double cost;
    std::uint64_t fingerprint;  ///< Of its edges, whatever the forest.
    std::uint32_t path;
  };

  /// `parse` and `parser` must outlive the lister.
  PathLister(const GraphParse& parse, const PathParser& parser, const PathFilter& filter,
             const Context& context);

  /// The next path, if there is one of a rank below `bound`.
  std::optional<Found> next(double bound);

  /// No path that is left has a lower rank. Nothing if none is left.
  std::optional<double> least_rank_left() const;

  bool cyclic() const { return distances_.cyclic(); }

  void spell(const Found& found, PathBuffer& buffer);

 private:
  /// Two parts in a row. Each is the number of a path, a leaf, or kNone.
  struct Path {
    Distance distance;
    double cost = 0;
    std::uint64_t fingerprint = 0;
    std::uint64_t scale = 1;  ///< The base of the fingerprint, to the power of the length.
    std::uint32_t left = kNone;
    std::uint32_t right = kNone;
    std::uint32_t next = kNone;  ///< The next path of the same node.
    grammar::RuleId rule = 0;
  };

  struct PathList {
    std::uint32_t first = kNone;
    std::uint32_t last = kNone;
    bool is_root = false;
  };

  /// Of two paths joined, the older one is replaced in turn by each later one of its node.
  struct Candidate {
    Distance total;  ///< Of the first whole path through it.
    /// Among equals, the nearest to a root goes first and then the newest, so that each new path
    /// becomes a whole one at once. 0 for a whole path, which is to be listed.
    std::uint64_t depth;
    std::uint64_t tie;
    NodeId node;
    std::uint32_t left;
    std::uint32_t right;

    auto operator<=>(const Candidate&) const = default;
  };

  Path path_of(std::uint32_t part) const;
  Distance distance_of(std::uint32_t part) const {
    return is_node(part) ? paths_[part].distance : distances_.inside(part);
  }
  std::uint32_t first_of(NodeId id) const { return is_node(id) ? lists_[id].first : id; }
  bool lacks_paths(NodeId id) const { return is_node(id) && lists_[id].first == kNone; }

  std::uint64_t arranged_fingerprint(NodeId node, const Path& path) const;
  void prepare_filter(std::span<const NodeId> roots);
  bool admits(NodeId node, const Path& path);
  void propose(NodeId node, std::uint32_t left, std::uint32_t right);
  void propose_successor(const Candidate& candidate);
  void take_up(NodeId node, std::uint32_t left, std::uint32_t right);
  void offer_to_parent(const Distances::Use& use, NodeId child, std::uint32_t path);

  /// Calls `visit(leaf)` for the edges of `path` in order, while it returns true.
  template <typename Visit>
  bool all_edges(const Path& path, Visit visit);

  const Forest& forest_;
  const Arranger& arrange_;
  const PathParser& parser_;
  const PathFilter filter_;
  const Context& context_;
  Distances distances_;
  TripleIndex numbers_;  ///< (node, fingerprint)
  CountedVector<Path> paths_;
  CountedVector<PathList> lists_;  ///< By node.
  Heap<Candidate> candidates_;
  std::uint64_t proposed_ = 0;
  std::size_t roots_without_path_;
  CountedVector<std::uint32_t> pending_;  ///< For `all_edges`.

  std::optional<Distances> lengths_;     ///< For a `max_length` where ranks are not lengths.
  CountedVector<std::uint64_t> visits_;  ///< For `simple`: by vertex, the last check that met it.
  std::uint64_t checks_ = 0;
  Vertex only_target_ = kNone;  ///< If all roots end there, a simple path cannot pass it.
};

}  // namespace gramatrix::forests
