#pragma once

#include <unordered_map>
#include <utility>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// Walks expressions backwards on a graph: sequences turn round, and so does each edge. A rule gets
/// a mirror of the same name, so this works while rules are still being defined.
class Reverser {
 public:
  explicit Reverser(Builder& builder) : builder_(builder) {}

  /// Messages about the terminals that this adds point at `where`.
  ExprId reversed(ExprId expr, const Location& where);

  /// Gives the mirrors their bodies. Call it once all other rules have theirs.
  void define_mirrors();

 private:
  ExprId from_reversed_children(ExprId id, const Location& where);

  Builder& builder_;
  std::unordered_map<ExprId, ExprId> images_;  ///< Both ways, as reversing twice is no change.
  std::vector<std::pair<RuleId, RuleId>> undefined_;  ///< A rule and its mirror.
};

}  // namespace gramatrix::grammar
