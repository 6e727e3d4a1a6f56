#pragma once

#include <cstdint>
#include <span>

#include "forests/paths/path_parser.hpp"

namespace gramatrix::forests {

/// Where a path stands in a list: by rank and then by length, so that only finitely many paths of
/// a cycle of cost zero stand before any one of them.
struct Distance {
  double rank = 0;
  std::uint64_t length = 0;

  auto operator<=>(const Distance&) const = default;
  Distance operator+(Distance other) const {
    return {rank + other.rank, length_sum(length, other.length)};
  }
};

inline constexpr Distance kUnreached = {grammar::kInfiniteCost, kEndless + 1};

/// The least distances inside and around each node that some roots reach. Where conjuncts are
/// involved they are lower bounds, since the conjuncts' shortest paths may differ.
class Distances {
 public:
  /// With `Length`, the ranks of the leaves are left out.
  enum class Measure { Rank, Length };

  /// An alternative that a node is a child in.
  struct Use {
    NodeId parent;
    std::uint32_t next;
    const Packed* way;
  };

  struct Facts {
    Distance inside = kUnreached;   ///< Of the first path that the node derives.
    Distance outside = kUnreached;  ///< The least that a root adds around it.
    const Packed* shortest = nullptr;
    std::uint32_t uses = kNone;
    bool is_pending = false;  ///< Its users have yet to see its `inside`.
    bool is_exact = false;    ///< Following `shortest` meets no conjunction.
  };

  /// Finds the insides. Throws an InputError if the roots reach a cycle of negative rank.
  Distances(const Forest& forest, std::span<const NodeId> roots, const PathParser& parser,
            Measure measure, const Context& context);

  void find_outsides(std::span<const NodeId> roots);

  const Facts& operator[](NodeId node) const { return facts_[node]; }
  const Use& use(std::uint32_t number) const { return uses_[number]; }
  bool cyclic() const { return cyclic_; }

  /// Of a node, a leaf or the empty word.
  Distance inside(NodeId id) const;

  /// Each node comes after the children of its `shortest`.
  std::span<const NodeId> nodes() const { return {order_.begin(), order_.end()}; }

 private:
  bool relax(NodeId node, const Packed* way);
  void settle_in_order_of_distance();
  void settle_in_passes();
  void order_by_shortest();

  const Forest& forest_;
  const PathParser& parser_;
  const Measure measure_;
  const Context& context_;
  CountedVector<Facts> facts_;
  CountedVector<Use> uses_;
  CountedVector<NodeId> order_;
  bool cyclic_ = false;
};

}  // namespace gramatrix::forests
