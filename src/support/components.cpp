#include "support/components.hpp"

#include "support/component_search.hpp"

namespace gramatrix {

std::vector<std::vector<std::uint32_t>> Components::members() const {
  std::vector<std::vector<std::uint32_t>> lists(count);
  for (std::uint32_t v = 0; v < of.size(); ++v) lists[of[v]].push_back(v);
  return lists;
}

Components strong_components(const std::vector<std::uint32_t>& offsets,
                             const std::vector<std::uint32_t>& targets) {
  struct Rows {
    const std::vector<std::uint32_t>& offsets;
    const std::vector<std::uint32_t>& targets;
    std::vector<std::uint32_t> ranks;

    std::uint32_t& rank(std::uint32_t vertex) { return ranks[vertex]; }
    std::uint32_t first_edge(std::uint32_t vertex) const { return offsets[vertex]; }
    bool has_edge(std::uint32_t vertex, std::uint32_t edge) const {
      return edge < offsets[vertex + 1];
    }
    static std::uint32_t next_edge(std::uint32_t edge) { return edge + 1; }
    std::uint32_t target(std::uint32_t edge) const { return targets[edge]; }
  };
  const auto size = static_cast<std::uint32_t>(offsets.size() - 1);
  Rows rows{offsets, targets, std::vector<std::uint32_t>(size, ComponentSearch::kUnvisited)};
  Components result{std::vector<std::uint32_t>(size)};
  ComponentSearch search;
  for (std::uint32_t root = 0; root < size; ++root) {
    if (rows.rank(root) != ComponentSearch::kUnvisited) continue;
    search.run(rows, root, [&](std::uint32_t vertex, bool is_first) {
      result.count += is_first ? 1 : 0;
      result.of[vertex] = result.count - 1;
    });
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
