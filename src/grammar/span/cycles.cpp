#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "grammar/span/passes.hpp"
#include "support/components.hpp"

namespace gramatrix::grammar::span {
namespace {

class Unroller {
 public:
  explicit Unroller(const std::vector<SpanNode>& old) : old_(old), image_(old.size(), kFalse) {}

  void add_component(const std::vector<NodeId>& members) {
    const auto is_or = [&](NodeId id) { return old_[id].kind == SpanNode::Kind::Or; };
    if (members.size() == 1) {
      image_[members[0]] = copy(old_[members[0]]);
    } else if (std::ranges::all_of(members, is_or)) {
      collapse(members);
    } else {
      iterate(members);
    }
  }

  void finish(SpanForm& form) {
    for (SpanNode& node : nodes_) {
      if (is_same_span(node)) continue;
      for (NodeId& operand : node.operands) operand = image_[operand];
    }
    for (NodeId& root : form.roots) root = image_[root];
    form.nodes = std::move(nodes_);
  }

 private:
  /// Nodes of the component at hand that have no image yet count as false.
  NodeId copy(SpanNode node) {
    if (is_same_span(node)) {
      for (NodeId& operand : node.operands) operand = image_[operand];
    }
    if (node.kind == SpanNode::Kind::And && std::ranges::count(node.operands, kFalse) != 0)
      return kFalse;
    if (node.kind == SpanNode::Kind::Or) {
      std::ranges::sort(node.operands);
      node.operands.erase(std::unique(node.operands.begin(), node.operands.end()),
                          node.operands.end());
      std::erase(node.operands, kFalse);
      if (node.operands.size() <= 1) return node.operands.empty() ? kFalse : node.operands[0];
    }
    if (nodes_.size() == kMaxExpressions) {
      throw LimitError(fmt::format("the grammar's normal form has over {} nodes", kMaxExpressions));
    }
    nodes_.push_back(std::move(node));
    return static_cast<NodeId>(nodes_.size() - 1);
  }

  /// Choices that all reach each other are one choice.
  void collapse(const std::vector<NodeId>& members) {
    SpanNode all{.min_length = kUnbounded};
    for (const NodeId id : members) {
      all.operands.insert(all.operands.end(), old_[id].operands.begin(), old_[id].operands.end());
      all.min_length = std::min(all.min_length, old_[id].min_length);
      all.max_length = std::max(all.max_length, old_[id].max_length);
    }
    const NodeId image = copy(std::move(all));
    for (const NodeId id : members) image_[id] = image;
  }

  /// Writes out the iteration to the least fixed point. Each round but the last makes at least one
  /// more placeholder true, or changes nothing.
  void iterate(const std::vector<NodeId>& members) {
    const auto placeholders =
        std::ranges::count_if(members, [&](NodeId id) { return old_[id].operands.size() == 1; });
    for (std::ptrdiff_t round = 0; round <= placeholders; ++round) {
      for (const NodeId id : members) image_[id] = copy(old_[id]);
    }
  }

  const std::vector<SpanNode>& old_;
  std::vector<NodeId> image_;
  std::vector<SpanNode> nodes_ = {SpanNode{}};
};

}  // namespace

void unroll_cycles(SpanForm& form) {
  std::vector<std::vector<NodeId>> same_span(form.nodes.size());
  for (NodeId id = 0; id < form.nodes.size(); ++id) {
    if (is_same_span(form.nodes[id])) same_span[id] = form.nodes[id].operands;
  }
  Unroller unroller(form.nodes);
  for (const auto& members : strong_components(same_span).members())
    unroller.add_component(members);
  unroller.finish(form);
}

}  // namespace gramatrix::grammar::span
