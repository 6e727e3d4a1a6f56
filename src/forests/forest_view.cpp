#include "forests/forest_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "graphs/terminals.hpp"

namespace gramatrix::forests {
namespace {

std::string generated_name(const Node& node, const Legend& legend) {
  const auto place = [&](Vertex vertex) {
    if (!legend.vertex_name) return std::to_string(vertex);
    std::string name = legend.vertex_name(vertex);
    const bool is_plain =
        std::ranges::all_of(name, [](unsigned char c) { return std::isalnum(c); });
    return is_plain ? name : fmt::format("v{}", vertex);
  };
  const std::string name =
      fmt::format("{}{}_{}_{}", legend.rules.rules[node.rule].name,
                  node.kind == NodeKind::Rule ? "" : "_part", place(node.from), place(node.to));
  return graphs::is_indexed(name) ? name + "_" : name;
}

}  // namespace

ForestView::ForestView(const Forest& forest, std::span<const NodeId> roots, const Context& context)
    : forest_(forest),
      context_(context),
      root_count_(static_cast<std::uint32_t>(roots.size())),
      shown_(context, "showing the forest"),
      numbers_(context, "showing the forest", forest.size(), kNone) {
  const Reached reached = reach_from(forest, roots, context);
  constexpr std::uint8_t kShared = 2, kConjunct = 3, kEarlierConjuncts = 4;
  CountedVector<std::uint8_t> roles(context, "showing the forest", forest.size(), 0);
  for (const NodeId node : reached.nodes) {
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      for (const NodeId child : {way->left, way->right}) {
        if (!is_node(child)) continue;
        if (forest[node].kind == NodeKind::Conjunction) {
          roles[child] = child == way->right ? kConjunct : kEarlierConjuncts;
        } else if (roles[child] < kShared) {
          ++roles[child];
        }
      }
    }
  }
  const auto is_spliced = [&](NodeId node) {
    const Packed& way = forest[node].first;
    if (roles[node] >= kConjunct) return roles[node] == kEarlierConjuncts;
    return forest[node].kind == NodeKind::Part && way.next == kNone &&
           (roles[node] < kShared || way.left == kNone || way.right == kNone);
  };
  for (const NodeId root : roots) numbers_[root] = shown_.push_back(root);
  for (std::uint32_t i = reached.nodes.size(); i-- > 0;) {
    const NodeId node = reached.nodes[i];
    if (numbers_[node] == kNone && !is_spliced(node)) numbers_[node] = shown_.push_back(node);
  }
}

void ForestView::for_each_alternative(
    NodeId node, const std::function<void(std::span<const NodeId>)>& visit) const {
  context_.poll();
  CountedVector<NodeId> children(context_, "showing the forest");
  CountedVector<NodeId> pending(context_, "showing the forest");
  for (const Packed* way = forest_.first(node); way != nullptr; way = forest_.next(way)) {
    children.clear();
    if (forest_[node].kind == NodeKind::Negation) {
      for (Vertex at = forest_[node].from; at < forest_[node].to; ++at)
        children.push_back(leaf_of(at));
    }
    pending.push_back(way->right);
    pending.push_back(way->left);
    while (!pending.empty()) {
      const NodeId child = pending.pop_back();
      if (is_node(child) && numbers_[child] == kNone) {
        pending.push_back(forest_[child].first.right);
        pending.push_back(forest_[child].first.left);
      } else if (child != kNone) {
        children.push_back(child);
      }
    }
    visit({children.begin(), children.end()});
  }
}

grammar::Rules to_rules(const ForestView& view, const Legend& legend) {
  grammar::Builder builder;
  for (const NodeId id : view.nodes()) {
    builder.declare(generated_name(view[id], legend), {}, view[id].kind != NodeKind::Rule);
  }
  const auto symbol_of = [&](NodeId child) {
    if (is_node(child)) return builder.reference(view.number_of(child));
    const Legend::Leaf leaf = legend.leaf(edge_of(child));
    return builder.terminal({grammar::Terminal::Kind::Literal, leaf.label, leaf.reversed});
  };
  for (const NodeId id : view.nodes()) {
    std::vector<grammar::ExprId> alternatives;
    view.for_each_alternative(id, [&](std::span<const NodeId> children) {
      std::vector<grammar::ExprId> parts(children.size());
      std::ranges::transform(children, parts.begin(), symbol_of);
      alternatives.push_back(view[id].kind == NodeKind::Conjunction
                                 ? builder.conjunction(std::move(parts))
                                 : builder.sequence(std::move(parts)));
    });
    builder.define(view.number_of(id), builder.choice(std::move(alternatives)));
  }
  if (view.root_count() == 1) return std::move(builder).finish(0);
  std::vector<grammar::ExprId> roots;
  for (grammar::RuleId root = 0; root < view.root_count(); ++root) {
    roots.push_back(builder.reference(root));
  }
  const grammar::RuleId start = builder.declare(legend.rules.rules[legend.rules.start].name);
  builder.define(start, builder.choice(std::move(roots)));
  return std::move(builder).finish(start);
}

}  // namespace gramatrix::forests
