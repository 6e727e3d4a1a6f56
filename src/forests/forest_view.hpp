#pragma once

#include <functional>
#include <span>
#include <string>

#include "forests/forest.hpp"

namespace gramatrix::forests {

/// What the numbers in a forest stand for.
struct Legend {
  struct Leaf {
    std::string label;
    bool reversed;
    Vertex to;
  };

  const grammar::Rules& rules;
  std::function<Leaf(std::uint32_t edge)> leaf;
  std::function<std::string(Vertex)> vertex_name;  ///< Not set for a string.
};

/// The part of a forest that some roots reach, as it is shown. A piece of a rule that has one
/// alternative is spliced into its parent, unless that would copy it.
class ForestView {
 public:
  /// `forest` must outlive the view.
  ForestView(const Forest& forest, std::span<const NodeId> roots, const Context& context);

  /// The roots come first, in their order.
  std::span<const NodeId> nodes() const { return {shown_.begin(), shown_.end()}; }
  std::uint32_t root_count() const { return root_count_; }
  std::uint32_t number_of(NodeId node) const { return numbers_[node]; }
  const Node& operator[](NodeId node) const { return forest_[node]; }

  /// The children are nodes and leaves in a row. Those of a conjunction each cover all its span,
  /// and those of a negation are its letters.
  void for_each_alternative(NodeId node,
                            const std::function<void(std::span<const NodeId>)>& visit) const;

 private:
  const Forest& forest_;
  const Context& context_;
  std::uint32_t root_count_;
  CountedVector<NodeId> shown_;
  CountedVector<std::uint32_t> numbers_;  ///< kNone for a node that is not shown.
};

/// The forest as a grammar of the words that it derives. Rule `s_0_3` is `s` from 0 to 3.
grammar::Rules to_rules(const ForestView& view, const Legend& legend);

}  // namespace gramatrix::forests
