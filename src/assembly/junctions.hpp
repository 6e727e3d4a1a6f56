#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "assembly/query.hpp"

namespace gramatrix::assembly {

/// Those of `starts` from which a hit can leave the node. One that starts inside the overlap with
/// the next node does not need this one, and is found from there.
inline Starts leaving_starts(const Graph& graph, Starts starts, std::uint32_t max_length) {
  const std::uint64_t length = graph.length(starts.node);
  const StepRange steps = graph.steps(starts.node);
  std::uint64_t least_shared = length;
  for (StepId id = steps.first; id < steps.last; ++id)
    least_shared = std::min(least_shared, graph.step(id).shared);
  return {starts.node,
          std::max(starts.from, length - std::min<std::uint64_t>(length, max_length - 1)),
          std::min(starts.to, length - least_shared)};
}

/// Goes depth first through the walks that hits from some starts can take out of their node.
class JunctionWalker {
 public:
  /// One step of a walk.
  struct Visit {
    StepId step;
    std::size_t depth;        ///< The steps before it.
    std::uint32_t before;     ///< The letters that they add.
    std::uint32_t letters;    ///< Those that it adds within reach of a hit.
    std::uint64_t starts_to;  ///< Hits on this walk start before this letter of the first node.
    bool is_last;             ///< No hit goes further.
  };

  JunctionWalker(const Graph& graph, std::uint32_t max_length)
      : graph_(graph), max_length_(max_length) {}

  /// Calls `on_step(Visit)` until it returns false. `starts` come from `leaving_starts`.
  template <typename OnStep>
  void walk(Starts starts, OnStep on_step) {
    const std::uint64_t length = graph_.length(starts.node);
    std::uint64_t starts_to = 0;
    stack_.assign(1, {graph_.steps(starts.node), 0});
    while (!stack_.empty()) {
      Level& level = stack_.back();
      if (level.untried.empty()) {
        stack_.pop_back();
        continue;
      }
      const StepId id = level.untried.first++;
      const Step& step = graph_.step(id);
      if (stack_.size() == 1) starts_to = std::min(starts.to, length - step.shared);
      if (starts_to <= starts.from) continue;
      const std::uint64_t wanted = starts_to - 1 + max_length_ - length - level.before;
      const auto letters = static_cast<std::uint32_t>(std::min(wanted, step.added));
      const bool is_last = letters == wanted || step.next.empty();
      if (!on_step(Visit{id, stack_.size() - 1, level.before, letters, starts_to, is_last})) return;
      if (!is_last) stack_.push_back({step.next, level.before + letters});
    }
  }

 private:
  struct Level {
    StepRange untried;
    std::uint32_t before;
  };

  const Graph& graph_;
  std::uint32_t max_length_;
  std::vector<Level> stack_;
};

}  // namespace gramatrix::assembly
