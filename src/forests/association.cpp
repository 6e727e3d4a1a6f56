#include "forests/association.hpp"

#include <algorithm>

#include "support/counted_vector.hpp"

namespace gramatrix::forests {
namespace {

using grammar::ExprId;
using grammar::Op;
using grammar::RuleId;
using grammar::Rules;

struct Alternative {
  ExprId expr;
  bool recurses_left = false;
  bool recurses_right = false;
};

/// Leaves out an alternative that is just the rule itself, since it adds no word.
std::vector<Alternative> classified_alternatives(const Rules& rules, RuleId rule) {
  const auto is_own = [&](ExprId id) {
    return id != kNone && rules.exprs[id].op == Op::Reference && rules.exprs[id].symbol == rule;
  };
  std::vector<Alternative> alternatives;
  for (const ExprId id : alternatives_of(rules, rules.rules[rule].body)) {
    if (is_own(id)) continue;
    alternatives.push_back({id});
    if (id == kNone) continue;
    const grammar::Expr& expr = rules.exprs[id];
    if (expr.op != Op::Sequence || expr.children.size() < 2) continue;
    alternatives.back() = {id, is_own(expr.children.front()), is_own(expr.children.back())};
  }
  return alternatives;
}

void associate(Rules& rules, RuleId rule, const std::vector<Alternative>& alternatives) {
  const auto append = [&](grammar::Expr expr) {
    rules.exprs.push_back(std::move(expr));
    return static_cast<ExprId>(rules.exprs.size() - 1);
  };
  const ExprId operand =
      append({.op = Op::Reference, .symbol = static_cast<RuleId>(rules.rules.size())});
  std::vector<ExprId> all;
  std::vector<ExprId> operands;
  for (const Alternative& alternative : alternatives) {
    ExprId id = alternative.expr == kNone ? append({.op = Op::Sequence}) : alternative.expr;
    if (alternative.recurses_right) {
      grammar::Expr sequence = rules.exprs[id];
      sequence.children.back() = operand;
      id = append(std::move(sequence));
    }
    all.push_back(id);
    if (!alternative.recurses_left) operands.push_back(id);
  }
  rules.rules.push_back(rules.rules[rule]);
  rules.rules.back().body = append({.op = Op::Choice, .children = std::move(operands)});
  rules.rules[rule].body = append({.op = Op::Choice, .children = std::move(all)});
}

}  // namespace

std::vector<ExprId> alternatives_of(const Rules& rules, ExprId expr) {
  // Shared choices could double the list with each level, so past this they stay whole.
  constexpr std::size_t kMostOpened = 64;
  std::vector<ExprId> alternatives;
  std::size_t opened = 0;
  for (std::vector<ExprId> pending = {expr}; !pending.empty();) {
    const ExprId id = pending.back();
    pending.pop_back();
    const grammar::Expr* const top = id == kNone ? nullptr : &rules.exprs[id];
    const bool is_option = top != nullptr && top->op == Op::Repetition && top->max == 1;
    if (!(is_option || (top != nullptr && top->op == Op::Choice)) || ++opened > kMostOpened) {
      alternatives.push_back(id);
      continue;
    }
    if (is_option && top->min == 0) pending.push_back(kNone);
    pending.insert(pending.end(), top->children.rbegin(), top->children.rend());
  }
  return alternatives;
}

Rules rules_for(Derivations derivations, Rules rules) {
  // The two forms have the same least fixed point, an argument that negation would void.
  if (derivations == Derivations::All || rules.uses(Op::Negation)) return rules;
  const std::size_t written = rules.rules.size();
  for (RuleId rule = 0; rule < written; ++rule) {
    const std::vector<Alternative> alternatives = classified_alternatives(rules, rule);
    if (std::ranges::any_of(alternatives, &Alternative::recurses_left) &&
        std::ranges::any_of(alternatives, &Alternative::recurses_right)) {
      associate(rules, rule, alternatives);
    }
  }
  return rules;
}

}  // namespace gramatrix::forests
