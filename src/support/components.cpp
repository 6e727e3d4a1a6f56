#include "support/components.hpp"

#include <algorithm>
#include <limits>

namespace gramatrix {

std::vector<std::vector<std::uint32_t>> Components::members() const {
  std::vector<std::vector<std::uint32_t>> lists(count);
  for (std::uint32_t v = 0; v < of.size(); ++v) lists[of[v]].push_back(v);
  return lists;
}

Components strong_components(const std::vector<std::uint32_t>& offsets,
                             const std::vector<std::uint32_t>& targets) {
  constexpr std::uint32_t kUnset = std::numeric_limits<std::uint32_t>::max();
  struct Frame {
    std::uint32_t vertex, next_edge, order;
  };
  const auto size = static_cast<std::uint32_t>(offsets.size() - 1);
  Components result{std::vector<std::uint32_t>(size, kUnset)};
  std::vector<std::uint32_t> low(size, kUnset), open;
  std::vector<Frame> path;
  std::uint32_t visited = 0;
  const auto enter = [&](std::uint32_t v) {
    low[v] = visited;
    path.push_back({v, offsets[v], visited++});
    open.push_back(v);
  };
  for (std::uint32_t root = 0; root < size; ++root) {
    if (low[root] == kUnset) enter(root);
    while (!path.empty()) {
      Frame& frame = path.back();
      const std::uint32_t v = frame.vertex;
      if (frame.next_edge < offsets[v + 1]) {
        // An edge to a new vertex is looked at again on the way back, to take its low link.
        const std::uint32_t w = targets[frame.next_edge];
        if (low[w] == kUnset) {
          enter(w);
          continue;
        }
        if (result.of[w] == kUnset) low[v] = std::min(low[v], low[w]);
        ++frame.next_edge;
        continue;
      }
      if (low[v] == frame.order) {
        for (; result.of[v] == kUnset; open.pop_back()) result.of[open.back()] = result.count;
        ++result.count;
      }
      path.pop_back();
    }
  }
  return result;
}

Components strong_components(const std::vector<std::vector<std::uint32_t>>& successors) {
  std::vector<std::uint32_t> offsets{0}, targets;
  for (const auto& list : successors) {
    targets.insert(targets.end(), list.begin(), list.end());
    offsets.push_back(static_cast<std::uint32_t>(targets.size()));
  }
  return strong_components(offsets, targets);
}

}  // namespace gramatrix
