#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "forests/forest.hpp"
#include "gramatrix/paths.hpp"
#include "graphs/graph.hpp"

/// Paths are listed by rank: their number of edges or their cost, as the order is.
namespace gramatrix::forests {

/// What a leaf of a graph's forest stands for: an edge as it is walked, or a cost of the grammar.
struct Leaf {
  graphs::Label label = kNone;  ///< kNone for a cost of the grammar.
  bool reversed = false;
  Vertex to = 0;
  double cost = 0;  ///< 0 in the order of length.
  double rank = 0;  ///< What it adds to the rank of a path.

  bool is_edge() const { return label != kNone; }
};

/// One alternative of a node, with a path or a leaf in place of each child.
struct Way {
  grammar::RuleId rule;
  std::uint32_t left;
  std::uint32_t right;
};

/// Calls `visit(leaf)` for the edges of the path of a Rule node in the order in which they are
/// walked, and `visit(kNone)` after each stretch of them. `way_of` takes a path apart.
using Arranger =
    std::function<void(std::uint32_t path, const std::function<Way(std::uint32_t)>& way_of,
                       const std::function<void(NodeId)>& visit)>;

/// A forest, and its roots that a query selects, in ascending order of their ends.
struct GraphParse {
  Forest forest;
  std::vector<NodeId> roots;
  double missing_from = grammar::kInfiniteCost;  ///< Every path of a lower rank is there.
  std::uint64_t steps = 0;                       ///< The effort that it took.
  Arranger arrange;  ///< Set if the leaves are not in order, since nodes have several stretches.
};

/// Builds forests of a query's paths, from the lowest ranks up.
class PathParser {
 public:
  struct Ranks {
    double least = grammar::kInfiniteCost;
    double most = grammar::kInfiniteCost;
  };

  virtual ~PathParser() = default;

  /// A forest with every path of a rank up to `ranks.least`. It goes on towards `ranks.most` while
  /// it has no root, or has taken fewer than about `effort` steps.
  virtual GraphParse parse_within(Ranks ranks, std::uint64_t effort) const = 0;

  virtual Leaf leaf(std::uint32_t number) const = 0;
  virtual const graphs::Graph& graph() const = 0;
  virtual PathOrder order() const = 0;

  /// Whether the rank of some leaf is below zero.
  virtual bool has_negative_ranks() const = 0;
};

}  // namespace gramatrix::forests
