#pragma once

#include <functional>
#include <optional>

#include "forests/paths/distances.hpp"
#include "support/heap.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// Lists the distinct paths of a forest, shortest first, however many derivations each has.
///
/// It is an A* search: a node takes up a path, made of two that its children have, once that path
/// could be part of the next shortest whole one. A conjunction takes up only a path that all its
/// conjuncts have. Paths are told apart by a 61-bit polynomial fingerprint.
class PathLister {
 public:
  struct Found {
    Vertex from;
    std::uint64_t length;
    std::uint32_t path;
  };

  /// `identify` gives equal numbers for the leaves that are one and the same edge of the graph.
  /// `forest` must outlive the lister.
  PathLister(const Forest& forest, std::span<const NodeId> roots,
             std::function<std::uint64_t(std::uint32_t edge)> identify, const Context& context);

  /// The next path, if there is one of at most `max_length` edges.
  std::optional<Found> next(std::uint64_t max_length);

  /// No path that is left is shorter than this. Nothing if none is left.
  std::optional<std::uint64_t> least_length_left() const;

  bool cyclic() const { return distances_.cyclic(); }

  void for_each_edge(std::uint32_t path, const std::function<void(std::uint32_t)>& visit) const;

 private:
  /// Two parts in a row. Each is the number of a path, a leaf, or kNone.
  struct Path {
    std::uint64_t length = 0;
    std::uint64_t fingerprint = 0;
    std::uint64_t scale = 1;  ///< The base of the fingerprint, to the power of the length.
    std::uint32_t left = kNone;
    std::uint32_t right = kNone;
    std::uint32_t next = kNone;  ///< The next longer path of the same node.
  };

  struct PathList {
    std::uint32_t first = kNone;
    std::uint32_t last = kNone;
    bool is_root = false;
  };

  /// Of two paths joined, the older one is replaced in turn by each later one of its node.
  struct Candidate {
    std::uint64_t total;  ///< The length of the shortest whole path through it.
    /// Among equals, the nearest to a root goes first and then the newest, so that each new path
    /// becomes a whole one at once. 0 for a whole path, which is to be listed.
    std::uint64_t rank;
    std::uint64_t tie;
    NodeId node;
    std::uint32_t left;
    std::uint32_t right;

    auto operator<=>(const Candidate&) const = default;
  };

  Path path_of(std::uint32_t part) const;
  std::uint64_t length_of(std::uint32_t part) const;
  std::uint32_t first_of(NodeId id) const { return is_node(id) ? lists_[id].first : id; }
  void propose(NodeId node, std::uint32_t left, std::uint32_t right);
  void propose_successor(const Candidate& candidate);
  void take_up(NodeId node, std::uint32_t left, std::uint32_t right);
  void offer_to_parent(const Distances::Use& use, NodeId child, std::uint32_t path);

  const Forest& forest_;
  const Context& context_;
  std::function<std::uint64_t(std::uint32_t edge)> identify_;
  const Distances distances_;
  TripleIndex numbers_;  ///< (node, fingerprint)
  CountedVector<Path> paths_;
  CountedVector<PathList> lists_;  ///< By node.
  Heap<Candidate> candidates_;
  std::uint64_t proposed_ = 0;
};

}  // namespace gramatrix::forests
