#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "assembly/graph.hpp"
#include "gramatrix/hit.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::assembly {

/// The steps that follow the first node of a walk: an entry of `HitSet::branches`.
using WalkId = std::uint32_t;
inline constexpr WalkId kNoSteps = 0;

/// A walk that is another and one more step.
struct Branch {
  WalkId parent = kNoSteps;
  StepId step = 0;
  std::uint32_t before = 0;  ///< The letters that the earlier steps add.
};

/// A matching stretch of a walk that needs both its first and its last node.
struct WalkHit {
  std::uint64_t start = 0;  ///< In `first`.
  Node first = 0;
  WalkId walk = kNoSteps;
  std::uint32_t length = 0;
  bool more_walks = false;
};

/// The point before the letter `offset` of `node`, or after its last letter.
struct Position {
  Node node = 0;
  std::uint64_t offset = 0;

  auto operator<=>(const Position&) const = default;
};

/// The letters [from, to) of a node.
struct Stretch {
  Node node;
  std::uint64_t from;
  std::uint64_t to;
};

/// The same letters on the other strand.
inline Stretch mirror(const Graph& graph, const Stretch& stretch) {
  const std::uint64_t length = graph.length(stretch.node);
  return {mirror(stretch.node), length - stretch.to, length - stretch.from};
}

/// Every place that holds a letter of `hit` on its strand: the nodes of its walk, and their
/// neighbours where a link's overlap repeats the letter. The stretches may meet.
std::vector<Stretch> footprint(const Graph& graph, const Hit& hit);

/// Hits, and a tree of their walks.
struct HitSet {
  explicit HitSet(const Context& context)
      : hits(context, "the hits in the graph"), branches(context, "the walks of the hits") {
    branches.push_back({});
  }

  Position end_of(const WalkHit& hit, const Graph& graph) const;

  /// Replaces `steps` with those of `walk`, in order.
  void list_steps(WalkId walk, std::vector<StepId>& steps) const;

  CountedVector<WalkHit> hits;
  CountedVector<Branch> branches;
};

/// Turns hits into text. Each belongs to one thread.
class WalkSpeller {
 public:
  explicit WalkSpeller(const Graph& graph) : graph_(graph) {}

  /// Chooses the hit that the other members describe.
  void visit(const HitSet& set, const WalkHit& hit);

  /// The letters of the whole walk, with each overlap once.
  std::uint64_t walk_length() const;
  /// As GAF writes it: `>a<b`.
  void append_name(std::string& out) const;
  void append_text(std::string& out) const;

 private:
  const Graph& graph_;
  std::vector<StepId> steps_;
  std::vector<Stretch> stretches_;  ///< What the hit takes from each node that adds letters to it.
};

}  // namespace gramatrix::assembly
