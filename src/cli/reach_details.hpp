#pragma once

#include "cli/command.hpp"
#include "gramatrix/output.hpp"
#include "gramatrix/reach.hpp"

namespace gramatrix::cli {

/// The flags by which `reach` tells more than its pairs: `--cost`, `--edges` and `--refine`.
class ReachDetails {
 public:
  void add_to(Command& command);

  /// Whether `print` takes the place of the pairs.
  bool wanted() const { return cost_ || edges_; }
  bool has_costs() const { return cost_; }
  bool refine() const { return refine_; }

  /// Throws an InputError if they do not go with each other, or with `--count` and `--reached`.
  void check(bool count, bool reached) const;

  void print(const Grammar& grammar, const Graph& graph, const ReachOptions& options, bool count,
             Output& output) const;

 private:
  bool cost_ = false;
  bool edges_ = false;
  bool refine_ = false;
};

}  // namespace gramatrix::cli
