#include <algorithm>

#include "grammar/analysis.hpp"
#include "grammar/span/passes.hpp"
#include "grammar/span/sequence.hpp"

namespace gramatrix::grammar::span {
namespace {

/// A repetition with at least this many optional copies joins the sequence around it as factors.
/// The bracketing can then take a range of gaps in logarithmically many steps.
constexpr std::uint32_t kWideRange = 12;

class Lowering {
 public:
  Lowering(const LetterGrammar& grammar, Draft& draft)
      : grammar_(grammar),
        rules_(grammar.rules),
        draft_(draft),
        nullable_(nullable(rules_)),
        lengths_(lengths(rules_)),
        nodes_(rules_.exprs.size()),
        factors_(rules_.exprs.size()) {}

  NodeId run() {
    for (const std::vector<ExprId>& component : strong_components(dependencies(rules_)).members()) {
      if (component.size() == 1 && !refers_to_itself(component[0])) {
        nodes_[component[0]] = node_of(component[0]);
      } else {
        lower_cycle(component);
      }
    }
    return nodes_[rules_.start_body()];
  }

 private:
  bool is_reference(ExprId id) const { return rules_.exprs[id].op == Op::Reference; }
  ExprId body_of(ExprId reference) const {
    return rules_.rules[rules_.exprs[reference].symbol].body;
  }
  bool refers_to_itself(ExprId id) const { return is_reference(id) && body_of(id) == id; }
  Part part_of(ExprId id) const { return {nodes_[id], nullable_[id]}; }

  void lower_cycle(const std::vector<ExprId>& cycle) {
    for (const ExprId id : cycle) {
      nodes_[id] =
          is_reference(id) ? draft_.placeholder(lengths_[id].min, lengths_[id].max) : node_of(id);
    }
    for (const ExprId id : cycle) {
      if (is_reference(id) && nodes_[id] != kFalse) draft_.fill(nodes_[id], nodes_[body_of(id)]);
    }
  }

  NodeId node_of(ExprId id) {
    const Expr& expr = rules_.exprs[id];
    std::vector<NodeId> children;
    children.reserve(expr.children.size());
    for (const ExprId child : expr.children) children.push_back(nodes_[child]);
    switch (expr.op) {
      case Op::Terminal:
        return draft_.letters(grammar_.letters[expr.symbol]);
      case Op::Reference:
        factors_[id] = factors_[body_of(id)];
        return nodes_[body_of(id)];
      case Op::Sequence:
        return sequence(expr);
      case Op::Choice:
        return draft_.any_of(std::move(children));
      case Op::Conjunction:
        return draft_.all_of(std::move(children));
      case Op::Negation:
        return draft_.negation(children[0]);
      case Op::Repetition:
        return repetition(id);
      case Op::Cost:
        return children[0];
    }
    return kFalse;
  }

  NodeId sequence(const Expr& expr) {
    std::vector<Part> parts;
    for (const ExprId child : expr.children) {
      if (factors_[child].empty()) parts.push_back(part_of(child));
      parts.insert(parts.end(), factors_[child].begin(), factors_[child].end());
    }
    return concatenate(draft_, parts).node;
  }

  /// `x*[m..n]` is x to the m, then optional powers 1, 2, 4, ... that add up to n - m.
  NodeId repetition(ExprId id) {
    const Expr& expr = rules_.exprs[id];
    const NodeId once = nodes_[expr.children[0]];
    const std::uint32_t min = nullable_[expr.children[0]] ? 0 : expr.min;
    if (once == kFalse) return kFalse;
    if (expr.max == kUnbounded) {
      const Part head = power(once, std::max(min, 1U) - 1);
      return concatenate(draft_, head, {one_or_more(once)}).node;
    }
    std::vector<Part> factors = {power(once, min)};
    for (std::uint32_t left = expr.max - min, step = 1; left > 0; step *= 2) {
      step = std::min(step, left);
      factors.push_back({power(once, step).node, true});
      left -= step;
    }
    if (expr.max - min >= kWideRange) factors_[id] = factors;
    return concatenate(draft_, factors).node;
  }

  Part power(NodeId once, std::uint32_t count) {
    if (count <= 1) return count == 0 ? kEmptyWord : Part{once};
    const Part half = power(once, count / 2);
    const Part even = concatenate(draft_, half, half);
    return count % 2 == 0 ? even : concatenate(draft_, {once}, even);
  }

  NodeId one_or_more(NodeId once) {
    const auto [entry, added] = closures_.try_emplace(once);
    if (added) {
      entry->second = draft_.placeholder(draft_[once].min_length, kUnbounded);
      draft_.fill(entry->second, draft_.any_of({once, draft_.concat(once, entry->second)}));
    }
    return entry->second;
  }

  const LetterGrammar& grammar_;
  const Rules& rules_;
  Draft& draft_;
  std::vector<bool> nullable_;
  std::vector<Lengths> lengths_;
  std::vector<NodeId> nodes_;
  std::vector<std::vector<Part>> factors_;
  std::map<NodeId, NodeId> closures_;
};

}  // namespace

NodeId lower(const LetterGrammar& grammar, Draft& draft) { return Lowering(grammar, draft).run(); }

}  // namespace gramatrix::grammar::span
