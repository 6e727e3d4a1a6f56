#pragma once

#include <cstdint>

#include "forests/trees.hpp"
#include "tuples/derivation.hpp"

namespace gramatrix::tuples {

/// Lists the derivations of a string, counting through their choices as `forests::TreeLister` does.
/// A tree has a node for each component of a tuple, so that its leaves spell the text in order.
class TreeLister {
 public:
  /// All four must outlive the lister. `parse` is from a chart.
  TreeLister(const forests::Parse& parse, const TupleRules& grammar, const forests::SpeltText& text,
             const Context& context);

  /// Empty after the last. Valid until the next call.
  Tree next();

 private:
  struct Choice {
    const forests::Packed* taken;
  };

  bool turn_odometer();
  void write_tree();

  const forests::Parse& parse_;
  const forests::SpeltText& text_;
  Derivation derivation_;
  CountedVector<Choice> choices_;
  CountedVector<TreeNode> tree_;
  CountedVector<std::uint32_t> open_;
};

}  // namespace gramatrix::tuples
