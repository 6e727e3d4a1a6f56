#pragma once

#include <cstdint>
#include <deque>
#include <vector>

namespace gramatrix {

using Adjacency = std::vector<std::vector<std::uint32_t>>;

inline Adjacency transposed(const Adjacency& successors) {
  Adjacency predecessors(successors.size());
  for (std::uint32_t v = 0; v < successors.size(); ++v) {
    for (const std::uint32_t w : successors[v]) predecessors[w].push_back(v);
  }
  return predecessors;
}

/// Calls `update(v)` for every vertex, and again for the `dependents` of each v for which it
/// returns true, until nothing changes.
template <typename Update>
void iterate_to_fixed_point(const Adjacency& dependents, Update update) {
  std::deque<std::uint32_t> pending;
  std::vector<bool> is_pending(dependents.size(), true);
  for (std::uint32_t v = 0; v < dependents.size(); ++v) pending.push_back(v);
  for (; !pending.empty(); pending.pop_front()) {
    const std::uint32_t v = pending.front();
    is_pending[v] = false;
    if (!update(v)) continue;
    for (const std::uint32_t w : dependents[v]) {
      if (!is_pending[w]) pending.push_back(w);
      is_pending[w] = true;
    }
  }
}

}  // namespace gramatrix
