#include <algorithm>
#include <set>

#include "grammar/span/passes.hpp"

namespace gramatrix::grammar::span {
namespace {

struct Need {
  std::int64_t min = kUnbounded;
  std::int64_t max = 0;

  bool empty() const { return min > max; }
};

/// The lengths at which a root depends on each node.
std::vector<Need> needed_lengths(const SpanForm& form) {
  std::vector<Need> needs(form.nodes.size());
  std::set<NodeId> pending;
  const auto require = [&](NodeId id, std::int64_t min, std::int64_t max) {
    min = std::max<std::int64_t>(min, form.nodes[id].min_length);
    max = std::min<std::int64_t>(max, form.nodes[id].max_length);
    if (min > max || (min >= needs[id].min && max <= needs[id].max)) return;
    needs[id] = {std::min(min, needs[id].min), std::max(max, needs[id].max)};
    pending.insert(id);
  };
  // "Unbounded" less a few letters is still unbounded.
  const auto less = [](std::int64_t max, std::int64_t by) {
    return max == kUnbounded ? max : max - by;
  };

  for (const NodeId root : form.roots) require(root, 1, form.max_length);
  while (!pending.empty()) {
    const NodeId id = pending.extract(std::prev(pending.end())).value();
    const SpanNode& node = form.nodes[id];
    const Need need = needs[id];
    if (node.kind == SpanNode::Kind::Concat) {
      for (const int side : {0, 1}) {
        const SpanNode& other = form.nodes[node.operands[1 - side]];
        require(node.operands[side], need.min - other.max_length, less(need.max, other.min_length));
      }
    } else {
      const int margin = node.kind == SpanNode::Kind::Wrap ? 2 : 0;
      for (const NodeId operand : node.operands)
        require(operand, need.min - margin, less(need.max, margin));
    }
  }
  return needs;
}

}  // namespace

void trim_lengths(SpanForm& form) {
  const std::vector<Need> needs = needed_lengths(form);
  std::vector<NodeId> image(form.nodes.size(), kFalse);
  std::vector<SpanNode> kept = {SpanNode{}};
  for (NodeId id = 0; id < form.nodes.size(); ++id) {
    if (needs[id].empty()) continue;
    image[id] = static_cast<NodeId>(kept.size());
    kept.push_back(std::move(form.nodes[id]));
    kept.back().min_length = static_cast<std::uint32_t>(needs[id].min);
    kept.back().max_length = static_cast<std::uint32_t>(needs[id].max);
  }
  for (SpanNode& node : kept) {
    for (NodeId& operand : node.operands) operand = image[operand];
    if (node.kind == SpanNode::Kind::Or) std::erase(node.operands, kFalse);
  }
  form.nodes = std::move(kept);
  form.max_length = 0;
  for (NodeId& root : form.roots) {
    root = image[root];
    form.max_length = std::max(form.max_length, form.nodes[root].max_length);
  }
}

}  // namespace gramatrix::grammar::span
