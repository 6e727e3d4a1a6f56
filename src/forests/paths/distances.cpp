#include "forests/paths/distances.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "forests/paths/pumping.hpp"
#include "support/assert.hpp"
#include "support/components.hpp"
#include "support/groups.hpp"
#include "support/heap.hpp"

namespace gramatrix::forests {
namespace {

struct NodeAtDistance {
  Distance distance;
  NodeId node;

  auto operator<=>(const NodeAtDistance&) const = default;
};

}  // namespace

Distances::Distances(const Forest& forest, std::span<const NodeId> roots, const PathParser& parser,
                     Measure measure, const Context& context)
    : forest_(forest),
      parser_(parser),
      measure_(measure),
      context_(context),
      facts_(context, kPathSearch, forest.size(), {}),
      uses_(context, kPathSearch),
      order_(context, kPathSearch) {
  const Reached reached = reach_from(forest, roots, context);
  cyclic_ = reached.cyclic;
  for (const NodeId node : reached.nodes) {
    if (order_.push_back(node) % 4096 == 0) context.poll();
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      const auto note_use = [&](NodeId child) {
        if (is_node(child)) facts_[child].uses = uses_.push_back({node, facts_[child].uses, way});
      };
      note_use(way->left);
      if (way->right != way->left) note_use(way->right);
      relax(node, way);
    }
  }
  // Without a cycle, each node has just come after all its children.
  if (cyclic_ && measure == Measure::Rank && parser.has_negative_ranks()) {
    settle_in_passes();
  } else if (cyclic_) {
    settle_in_order_of_distance();
  }
  const auto is_exact = [&](NodeId id) { return !is_node(id) || facts_[id].is_exact; };
  for (const NodeId node : order_) {
    Facts& facts = facts_[node];
    if (facts.shortest == nullptr) throw LimitError("the cost or length of a path overflows");
    facts.is_exact = forest[node].kind != NodeKind::Conjunction && is_exact(facts.shortest->left) &&
                     is_exact(facts.shortest->right);
  }
}

Distance Distances::inside(NodeId id) const {
  if (is_node(id)) return facts_[id].inside;
  if (id == kNone) return {};
  const Leaf leaf = parser_.leaf(edge_of(id));
  return {measure_ == Measure::Rank ? leaf.rank : 0, leaf.is_edge() ? 1U : 0U};
}

/// Returns whether `way` is the shortest yet.
bool Distances::relax(NodeId node, const Packed* way) {
  const Distance left = inside(way->left), right = inside(way->right);
  if (left == kUnreached || right == kUnreached) return false;
  const Distance distance =
      forest_[node].kind == NodeKind::Conjunction ? std::max(left, right) : left + right;
  Facts& facts = facts_[node];
  if (!(distance < facts.inside)) return false;
  facts.inside = distance;
  facts.shortest = way;
  facts.is_pending = true;
  return true;
}

// Knuth's generalisation of Dijkstra's algorithm to grammars.
void Distances::settle_in_order_of_distance() {
  Heap<NodeAtDistance> queue(context_, kPathSearch);
  for (const NodeId node : order_) {
    if (facts_[node].is_pending) queue.push({facts_[node].inside, node});
  }
  for (std::uint32_t turn = 0; !queue.empty(); ++turn) {
    if (turn % 4096 == 0) context_.poll();
    const NodeId node = queue.pop().node;
    if (!std::exchange(facts_[node].is_pending, false)) continue;
    for (std::uint32_t at = facts_[node].uses; at != kNone; at = uses_[at].next) {
      const Use& use = uses_[at];
      if (relax(use.parent, use.way)) queue.push({facts_[use.parent].inside, use.parent});
    }
  }
  order_by_shortest();
}

// Bellman and Ford's algorithm on one strong component after another. Within a pass, nodes go in
// Dijkstra's order and may be taken again, which nearly always ends in the first pass. That alone
// could take exponential time, so a node that is taken too often waits for the next pass.
// Distances fall for ever just if the `shortest` ways come to form a cycle, which is looked for
// each time that a few times as much work has been done as the look takes.
void Distances::settle_in_passes() {
  constexpr std::uint64_t kTurnsInPass = 32;
  struct Turn {
    std::uint32_t component;
    std::uint64_t pass;
    Distance distance;
    NodeId node;

    auto operator<=>(const Turn&) const = default;
  };
  const Components components = components_of(forest_, context_);
  // For each node: the turns that it has had, with each earlier pass counted as full.
  CountedVector<std::uint64_t> turns_had(context_, kPathSearch, forest_.size(), 0);
  Heap<Turn> queue(context_, kPathSearch);
  const auto enqueue = [&](NodeId node) {
    queue.push({components.of[node], turns_had[node] / kTurnsInPass, facts_[node].inside, node});
  };
  for (const NodeId node : order_) {
    if (facts_[node].is_pending) enqueue(node);
  }
  for (std::uint64_t turns = 1; !queue.empty(); ++turns) {
    if (turns % 4096 == 0) context_.poll();
    if (turns % (4 * std::uint64_t{forest_.size()}) == 0) order_by_shortest();
    const Turn turn = queue.pop();
    if (!std::exchange(facts_[turn.node].is_pending, false)) continue;
    ++turns_had[turn.node];
    for (std::uint32_t at = facts_[turn.node].uses; at != kNone; at = uses_[at].next) {
      const NodeId parent = uses_[at].parent;
      if (!relax(parent, uses_[at].way)) continue;
      if (components.of[parent] == turn.component)
        turns_had[parent] = std::max(turns_had[parent], turn.pass * kTurnsInPass);
      enqueue(parent);
    }
  }
  order_by_shortest();
}

void Distances::order_by_shortest() {
  const Reservation scratch(context_, kPathSearch, 24 * std::uint64_t{forest_.size()});
  const Groups<NodeId> children(forest_.size(), context_, [&](auto put) {
    for (const NodeId node : order_) {
      const Packed* const way = facts_[node].shortest;
      if (way != nullptr && is_node(way->left)) put(node, way->left);
      if (way != nullptr && is_node(way->right)) put(node, way->right);
    }
  });
  const Components components = strong_components(children.starts(), children.items());
  const auto component_of = [&](NodeId node) { return components.of[node]; };
  for (const NodeId node : order_) {
    if (std::ranges::count(children[node], component_of(node), component_of) == 0) continue;
    GRAMATRIX_ASSERT(parser_.has_negative_ranks());
    throw InputError(fmt::format(
        "matching paths can go round a cycle of negative cost at vertex '{}', so none is cheapest",
        parser_.graph().vertex_name(forest_[node].to)));
  }
  std::ranges::sort(order_, {}, component_of);
}

// Dijkstra's algorithm again. It goes by the least whole path through a node, since that never
// falls from a parent to a child, even where leaves are negative.
void Distances::find_outsides(std::span<const NodeId> roots) {
  Heap<NodeAtDistance> queue(context_, kPathSearch);
  const auto offer = [&](NodeId node, Distance around) {
    if (!is_node(node) || !(around < facts_[node].outside)) return;
    facts_[node].outside = around;
    facts_[node].is_pending = true;
    queue.push({around + facts_[node].inside, node});
  };
  for (const NodeId root : roots) offer(root, {});
  while (!queue.empty()) {
    const NodeId node = queue.pop().node;
    if (!std::exchange(facts_[node].is_pending, false)) continue;
    context_.poll();
    const Distance around = facts_[node].outside;
    const bool conjoins = forest_[node].kind == NodeKind::Conjunction;
    for (const Packed* way = forest_.first(node); way != nullptr; way = forest_.next(way)) {
      offer(way->left, conjoins ? around : around + inside(way->right));
      offer(way->right, conjoins ? around : around + inside(way->left));
    }
  }
}

}  // namespace gramatrix::forests
