#include "forests/paths/pumping.hpp"

#include <algorithm>

namespace gramatrix::forests {

Components components_of(const Forest& forest, const Context& context) {
  constexpr std::uint64_t kBytesForNode = 48;
  constexpr std::uint64_t kBytesForChild = 8;
  Reservation memory(context, kPathSearch);
  std::vector<std::uint32_t> offsets = {0};
  std::vector<std::uint32_t> children;
  for (NodeId node = 0; node < forest.size(); ++node) {
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      if (is_node(way->left)) children.push_back(way->left);
      if (is_node(way->right)) children.push_back(way->right);
    }
    offsets.push_back(static_cast<std::uint32_t>(children.size()));
    memory.resize(offsets.size() * kBytesForNode + children.size() * kBytesForChild);
  }
  return strong_components(offsets, children);
}

bool can_pump(const Forest& forest, std::span<const NodeId> roots, const Context& context) {
  Reached reached = reach_from(forest, roots, context);
  if (!reached.cyclic) return false;
  const Components components = components_of(forest, context);
  std::ranges::sort(reached.nodes, {}, [&](NodeId node) { return components.of[node]; });
  std::vector<bool> has_edges(components.count);
  const auto may_add_edge = [&](NodeId id) {
    return is_node(id) ? has_edges[components.of[id]] : is_leaf(id);
  };
  const auto any_way = [&](NodeId node, auto test) {
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      if (test(way->left, way->right) || test(way->right, way->left)) return true;
    }
    return false;
  };
  for (const NodeId node : reached.nodes) {
    if (any_way(node, [&](NodeId child, NodeId) { return may_add_edge(child); })) {
      has_edges[components.of[node]] = true;
    }
  }
  return std::ranges::any_of(reached.nodes, [&](NodeId node) {
    return forest[node].kind != NodeKind::Conjunction &&
           any_way(node, [&](NodeId child, NodeId sibling) {
             return is_node(child) && components.of[child] == components.of[node] &&
                    may_add_edge(sibling);
           });
  });
}

}  // namespace gramatrix::forests
