#include "strings/matrix/tile_plan.hpp"

#include <algorithm>
#include <utility>

#include "support/components.hpp"
#include "support/fixed_point.hpp"

namespace gramatrix::strings::matrix {
namespace {

using grammar::SpanNode;
using StepOp = kernels::RowStep::Op;

bool is_ever_true(const SpanNode& node) { return node.min_length <= node.max_length; }

class TilePlanner {
 public:
  explicit TilePlanner(TilePlan& plan) : plan_(plan), nodes_(plan.form.nodes) {}

  void run() {
    plan_.storage.resize(nodes_.size());
    for (const std::uint32_t root : plan_.form.roots) plan_.storage[root].table = true;
    Adjacency operands(nodes_.size()), in_same_row(nodes_.size());
    for (std::uint32_t id = 0; id < nodes_.size(); ++id) {
      const SpanNode& node = nodes_[id];
      if (!is_ever_true(node)) continue;
      choose_storage(id);
      operands[id] = node.operands;
      if (node.kind != SpanNode::Kind::Wrap) in_same_row[id] = node.operands;
      if (node.kind == SpanNode::Kind::Concat) in_same_row[id].pop_back();
    }
    const Components stages = strong_components(operands);
    plan_.stages.resize(stages.count);
    for (const auto& loop : strong_components(in_same_row).members()) {
      add_loop(plan_.stages[stages.of[loop.front()]], loop);
    }
    for (std::uint32_t s = 0; s < stages.count; ++s) describe(s, stages, operands);
    share_work_tiles();
  }

 private:
  /// Shifts cost as many steps as the short operand has lengths.
  StepOp joining_op(const SpanNode& concat) const {
    const auto cost = [&](std::uint32_t id) {
      const SpanNode& node = nodes_[id];
      const bool is_short = is_ever_true(node) && node.max_length <= kernels::kShortSpan;
      return is_short ? node.max_length - node.min_length : grammar::kUnbounded;
    };
    const std::uint32_t first = cost(concat.operands[0]), second = cost(concat.operands[1]);
    if (std::min(first, second) == grammar::kUnbounded) return StepOp::Product;
    return first <= second ? StepOp::Prefix : StepOp::Suffix;
  }

  void choose_storage(std::uint32_t id) {
    const SpanNode& node = nodes_[id];
    if (node.kind != SpanNode::Kind::Wrap && node.kind != SpanNode::Kind::Concat) return;
    NodeStorage& first = plan_.storage[node.operands.front()];
    NodeStorage& last = plan_.storage[node.operands.back()];
    if (node.kind == SpanNode::Kind::Wrap) {
      first.last_columns = true;
      first.first_rows = std::max(first.first_rows, 1U);
    } else if (joining_op(node) == StepOp::Prefix) {
      first.starts = true;
      last.first_rows = std::max(last.first_rows, nodes_[node.operands[0]].max_length);
    } else if (joining_op(node) == StepOp::Suffix) {
      first.last_columns = last.starts = last.ends = true;
    } else {
      first.table = last.table = plan_.storage[id].is_product = true;
      plan_.products.push_back(id);
    }
  }

  void add_steps(std::vector<PlannedStep>& steps, std::uint32_t id) const {
    const SpanNode& node = nodes_[id];
    const std::vector<std::uint32_t>& operands = node.operands;
    const std::uint32_t first = operands.empty() ? kNoNode : operands[0];
    if (node.kind == SpanNode::Kind::Letters || node.kind == SpanNode::Kind::Not) {
      steps.push_back({StepOp::Except, id, first});
    } else if (node.kind == SpanNode::Kind::Wrap) {
      steps.push_back({StepOp::Wrap, id, first});
    } else if (node.kind == SpanNode::Kind::Concat) {
      steps.push_back({joining_op(node), id, first, operands[1]});
    } else {
      const StepOp op = node.kind == SpanNode::Kind::Or ? StepOp::Or : StepOp::And;
      steps.push_back({op, id, first, operands.size() > 1 ? operands[1] : first});
      for (std::size_t k = 2; k < operands.size(); ++k) steps.push_back({op, id, id, operands[k]});
    }
    if (plan_.storage[id].starts) steps.push_back({StepOp::NoteStarts, id, id});
  }

  /// Adds nodes that need each other's current row, which is left recursion. Their steps repeat
  /// until the row stands still, and each round settles at least one more column.
  void add_loop(Stage& stage, const std::vector<std::uint32_t>& loop) const {
    stage.nodes.insert(stage.nodes.end(), loop.begin(), loop.end());
    if (!is_ever_true(nodes_[loop.front()])) return;
    const std::size_t before = stage.steps.size();
    for (const std::uint32_t id : loop) {
      if (nodes_[id].kind != SpanNode::Kind::Concat) continue;
      const std::uint32_t first = nodes_[id].operands[0];
      if (first >= id && std::ranges::binary_search(loop, first)) {
        stage.steps.push_back({StepOp::Or, first});
      }
    }
    const std::size_t begin = stage.steps.size();
    for (const std::uint32_t id : loop) add_steps(stage.steps, id);
    if (begin != before) {
      const auto count = static_cast<std::uint32_t>(stage.steps.size() - begin);
      stage.steps.push_back({.op = StepOp::Repeat, .count = count});
    }
    for (const std::uint32_t id : loop) {
      if (plan_.storage[id].ends) stage.steps.push_back({StepOp::NoteEnds, id});
    }
  }

  void describe(std::uint32_t index, const Components& stages, const Adjacency& operands) {
    Stage& stage = plan_.stages[index];
    for (const std::uint32_t id : stage.nodes) {
      const SpanNode& node = nodes_[id];
      if (!is_ever_true(node)) continue;
      stage.min_length = std::min(stage.min_length, node.min_length);
      stage.max_length = std::max(stage.max_length, node.max_length);
      stage.holds_unaided |=
          node.kind == SpanNode::Kind::Letters || node.kind == SpanNode::Kind::Not;
      for (const std::uint32_t operand : operands[id]) {
        stage.is_recursive |= stages.of[operand] == index;
        if (stages.of[operand] != index) stage.inputs.push_back(operand);
      }
    }
    std::ranges::sort(stage.inputs);
    stage.inputs.erase(std::unique(stage.inputs.begin(), stage.inputs.end()), stage.inputs.end());
  }

  /// Reuse keeps the work on a tile in the cache, however large the grammar.
  void share_work_tiles() {
    std::vector<std::uint32_t> users_left(nodes_.size()), unused;
    for (const Stage& stage : plan_.stages) {
      for (const std::uint32_t input : stage.inputs) ++users_left[input];
    }
    for (const Stage& stage : plan_.stages) {
      for (const std::uint32_t id : stage.nodes) {
        if (unused.empty()) unused.push_back(plan_.work_tiles++);
        plan_.storage[id].work_tile = unused.back();
        unused.pop_back();
      }
      for (const std::uint32_t id : stage.nodes) {
        if (users_left[id] == 0) unused.push_back(plan_.storage[id].work_tile);
      }
      for (const std::uint32_t id : stage.inputs) {
        if (--users_left[id] == 0) unused.push_back(plan_.storage[id].work_tile);
      }
    }
  }

  TilePlan& plan_;
  const std::vector<SpanNode>& nodes_;
};

}  // namespace

TilePlan::TilePlan(grammar::SpanForm span_form)
    : form(std::move(span_form)), masks_with_letter(form.letter_count) {
  TilePlanner(*this).run();
  for (std::uint32_t set = 0; set < form.letter_sets.size(); ++set) {
    for (const grammar::Letter letter : form.letter_sets[set]) {
      masks_with_letter[letter].push_back(set);
    }
  }
  for (const grammar::Pairing& pairing : form.pairings) {
    std::vector<std::uint32_t>& masks = partners.emplace_back(form.letter_count, no_letter());
    for (const auto& [firsts, lasts] : pairing) {
      for (const grammar::Letter letter : form.letter_sets[firsts]) masks[letter] = lasts;
    }
  }
}

}  // namespace gramatrix::strings::matrix
