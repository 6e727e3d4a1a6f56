#include "forests/paths/distances.hpp"

#include "support/heap.hpp"

namespace gramatrix::forests {
namespace {

struct NodeAtDistance {
  std::uint64_t distance;
  NodeId node;

  auto operator<=>(const NodeAtDistance&) const = default;
};

}  // namespace

Distances::Distances(const Forest& forest, std::span<const NodeId> roots, const Context& context)
    : forest_(forest),
      context_(context),
      facts_(context, kPathSearch, forest.size(), {}),
      uses_(context, kPathSearch),
      order_(context, kPathSearch) {
  const Reached reached = reach_from(forest, roots, context);
  cyclic_ = reached.cyclic;
  find_insides(reached);
  find_outsides(roots);
}

// Knuth's generalisation of Dijkstra's algorithm to grammars.
void Distances::find_insides(const Reached& reached) {
  Heap<NodeAtDistance> queue(context_, kPathSearch);
  const auto is_settled = [&](NodeId id) { return !is_node(id) || facts_[id].is_settled; };
  const auto is_exact = [&](NodeId id) { return !is_node(id) || facts_[id].is_exact; };
  const auto relax = [&](NodeId node, const Packed* way) {
    if (!is_settled(way->left) || !is_settled(way->right)) return;
    const bool conjoins = forest_[node].kind == NodeKind::Conjunction;
    const std::uint64_t length = conjoins ? std::max(inside(way->left), inside(way->right))
                                          : length_sum(inside(way->left), inside(way->right));
    Facts& facts = facts_[node];
    if (length >= facts.inside) return;
    facts.inside = length;
    facts.shortest = way;
    facts.is_exact = !conjoins && is_exact(way->left) && is_exact(way->right);
    queue.push({length, node});
  };
  for (const NodeId node : reached.nodes) {
    for (const Packed* way = forest_.first(node); way != nullptr; way = forest_.next(way)) {
      const auto note_use = [&](NodeId child) {
        if (is_node(child)) facts_[child].uses = uses_.push_back({node, facts_[child].uses, way});
      };
      note_use(way->left);
      if (way->right != way->left) note_use(way->right);
      relax(node, way);
    }
  }
  while (!queue.empty()) {
    const NodeId node = queue.pop().node;
    if (std::exchange(facts_[node].is_settled, true)) continue;
    if (order_.push_back(node) % 4096 == 0) context_.poll();
    for (std::uint32_t at = facts_[node].uses; at != kNone; at = uses_[at].next) {
      relax(uses_[at].parent, uses_[at].way);
    }
  }
}

void Distances::find_outsides(std::span<const NodeId> roots) {
  Heap<NodeAtDistance> queue(context_, kPathSearch);
  const auto relax = [&](NodeId node, std::uint64_t length) {
    if (!is_node(node) || length >= facts_[node].outside) return;
    facts_[node].outside = length;
    queue.push({length, node});
  };
  for (const NodeId root : roots) relax(root, 0);
  while (!queue.empty()) {
    const auto [around, node] = queue.pop();
    if (around > facts_[node].outside) continue;
    context_.poll();
    const bool conjoins = forest_[node].kind == NodeKind::Conjunction;
    for (const Packed* way = forest_.first(node); way != nullptr; way = forest_.next(way)) {
      relax(way->left, conjoins ? around : length_sum(around, inside(way->right)));
      relax(way->right, conjoins ? around : length_sum(around, inside(way->left)));
    }
  }
}

}  // namespace gramatrix::forests
