#pragma once

#include <cstdint>
#include <span>

#include "forests/forest.hpp"

namespace gramatrix::forests {

/// The shortest lengths inside and around each node that some roots reach. Where conjuncts are
/// involved they are lower bounds, since the conjuncts' shortest paths may differ.
class Distances {
 public:
  /// An alternative that a node is a child in.
  struct Use {
    NodeId parent;
    std::uint32_t next;
    const Packed* way;
  };

  struct Facts {
    std::uint64_t inside = kEndless + 1;   ///< The shortest path that the node derives.
    std::uint64_t outside = kEndless + 1;  ///< The fewest edges that a root adds around it.
    const Packed* shortest = nullptr;
    std::uint32_t uses = kNone;
    bool is_settled = false;
    bool is_exact = false;  ///< Following `shortest` meets no conjunction.
  };

  Distances(const Forest& forest, std::span<const NodeId> roots, const Context& context);

  const Facts& operator[](NodeId node) const { return facts_[node]; }
  const Use& use(std::uint32_t number) const { return uses_[number]; }
  bool cyclic() const { return cyclic_; }

  /// Each node comes after the children of its `shortest`.
  std::span<const NodeId> nodes() const { return {order_.begin(), order_.end()}; }

 private:
  std::uint64_t inside(NodeId id) const { return is_node(id) ? facts_[id].inside : is_leaf(id); }
  void find_insides(const Reached& reached);
  void find_outsides(std::span<const NodeId> roots);

  const Forest& forest_;
  const Context& context_;
  CountedVector<Facts> facts_;
  CountedVector<Use> uses_;
  CountedVector<NodeId> order_;
  bool cyclic_ = false;
};

}  // namespace gramatrix::forests
