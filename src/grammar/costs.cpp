#include "grammar/costs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/limits.hpp"
#include "grammar/rewrite.hpp"

namespace gramatrix::grammar {
namespace {

/// Whether a `Cost` node can count towards each expression.
std::vector<bool> costly_expressions(const Rules& rules) {
  const Adjacency parts = dependencies(rules);
  std::vector<bool> costly(parts.size());
  iterate_to_fixed_point(transposed(parts), [&](ExprId id) {
    if (costly[id] || rules.exprs[id].op == Op::Negation) return false;
    costly[id] = rules.exprs[id].op == Op::Cost ||
                 std::ranges::any_of(parts[id], [&](ExprId part) { return costly[part]; });
    return static_cast<bool>(costly[id]);
  });
  return costly;
}

/// `count` copies of `part` in a row, by doubling.
ExprId copies(Builder& builder, ExprId part, std::uint32_t count) {
  if (count == 0) return builder.empty();
  ExprId result = part;
  for (std::uint32_t bit = std::bit_floor(count) / 2; bit != 0; bit /= 2) {
    result = builder.sequence({result, result});
    if ((count & bit) != 0) result = builder.sequence({result, part});
  }
  return result;
}

ExprId unrolled(Builder& builder, const Expr& repetition) {
  const ExprId part = repetition.children[0];
  const ExprId least = copies(builder, part, repetition.min);
  if (repetition.max != kUnbounded) {
    const ExprId optional = builder.choice({part, builder.empty()});
    return builder.sequence({least, copies(builder, optional, repetition.max - repetition.min)});
  }
  const RuleId more = builder.declare("repetition", {}, true);
  builder.define(more, builder.choice({least, builder.sequence({builder.reference(more), part})}));
  return builder.reference(more);
}

/// Afterwards no costly expression is repeated, and a budget is split between two parts at most.
Rules with_costs_in_twos(const Rules& rules) {
  const std::vector<bool> costly = costly_expressions(rules);
  return rewrite(rules, [&](Builder& builder, Expr expr, ExprId id) {
    if (expr.op == Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (costly[id] && expr.op == Op::Repetition) return unrolled(builder, expr);
    if (expr.op != Op::Sequence && expr.op != Op::Conjunction) return builder.add(std::move(expr));
    Expr group{.op = expr.op};
    for (std::size_t i = 0, seen = 0; i < expr.children.size(); ++i) {
      if (costly[rules.exprs[id].children[i]] && ++seen > 2) group.children = {builder.add(group)};
      group.children.push_back(expr.children[i]);
    }
    return builder.add(std::move(group));
  });
}

/// Ascending, without repeats.
using CostSet = std::vector<std::uint32_t>;

/// Makes a variant of each expression for each cost that it can have: its derivations of at most
/// that cost. All costs above the highest limit count as one, `over_`, whose variant is unlimited.
class CostLimiter {
 public:
  CostLimiter(const Rules& rules, std::uint32_t highest_limit)
      : rules_(rules), over_(highest_limit + 1), costs_(rules.exprs.size()) {
    iterate_to_fixed_point(transposed(dependencies(rules)), [&](ExprId id) {
      CostSet costs = costs_of(rules.exprs[id]);
      std::swap(costs, costs_[id]);
      return costs != costs_[id];
    });
  }

  Rules run() && {
    for (const Rule& rule : rules_.rules) {
      first_variant_.push_back(static_cast<RuleId>(builder_.rules().rules.size()));
      for (std::size_t i = 0; i < variant_count(rule); ++i) {
        builder_.declare(rule.name, rule.where, rule.is_inline);
      }
    }
    for (ExprId id = 0; id < costs_.size(); ++id) {
      std::vector<ExprId> variants;
      for (std::size_t i = 0; i < costs_[id].size(); ++i) variants.push_back(variant(id, i));
      variants_.push_back(std::move(variants));
    }
    for (RuleId rule = 0; rule < rules_.rules.size(); ++rule) {
      const Rule& old = rules_.rules[rule];
      for (RuleId i = 0; i < levels_within(old.body, old.max_cost); ++i) {
        builder_.define(first_variant_[rule] + i, variants_[old.body][i]);
      }
    }
    const auto last = static_cast<RuleId>(variant_count(rules_.rules[rules_.start]) - 1);
    return std::move(builder_).finish(first_variant_[rules_.start] + last, rules_.defaults);
  }

 private:
  std::size_t levels_within(ExprId id, double budget) const {
    return std::ranges::upper_bound(costs_[id], budget) - costs_[id].begin();
  }

  /// A rule that derives nothing keeps one variant, since it may be the start.
  std::size_t variant_count(const Rule& rule) const {
    return std::max<std::size_t>(1, levels_within(rule.body, rule.max_cost));
  }

  CostSet costs_of(const Expr& expr) const {
    if (expr.op == Op::Reference) {
      const Rule& rule = rules_.rules[expr.symbol];
      CostSet costs = costs_[rule.body];
      costs.resize(levels_within(rule.body, rule.max_cost));
      return costs;
    }
    if (expr.op == Op::Negation || expr.op == Op::Repetition) return {0};
    CostSet costs;
    if (expr.op != Op::Choice)
      costs = {expr.op == Op::Cost ? static_cast<std::uint32_t>(std::min<double>(expr.cost, over_))
                                   : 0};
    for (const ExprId child : expr.children) {
      std::vector<bool> occurs(over_ + 1);
      if (expr.op == Op::Choice) {
        for (const std::uint32_t a : costs) occurs[a] = true;
        costs = {0};
      }
      for (const std::uint32_t a : costs) {
        for (const std::uint32_t b : costs_[child]) occurs[std::min(a + b, over_)] = true;
      }
      costs.clear();
      for (std::uint32_t cost = 0; cost <= over_; ++cost) {
        if (occurs[cost]) costs.push_back(cost);
      }
    }
    return costs;
  }

  ExprId within(ExprId id, std::uint32_t budget) {
    const std::size_t levels = levels_within(id, budget);
    return levels == 0 ? builder_.nothing() : variants_[id][levels - 1];
  }

  ExprId variant(ExprId id, std::size_t level) {
    Expr expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return builder_.terminal(rules_.terminals[expr.symbol]);
    if (expr.op == Op::Reference) {
      return builder_.reference(first_variant_[expr.symbol] + static_cast<RuleId>(level));
    }
    std::uint32_t budget = costs_[id][level];
    if (level + 1 == costs_[id].size()) {
      budget = over_;  // The dearest variant leaves nothing out.
    } else if (expr.op == Op::Sequence || expr.op == Op::Conjunction) {
      return split(expr, budget);
    } else if (expr.op == Op::Cost) {
      budget -= static_cast<std::uint32_t>(expr.cost);
    }
    for (ExprId& child : expr.children) child = within(child, budget);
    if (expr.op != Op::Choice) return builder_.add(std::move(expr));
    std::erase(expr.children, builder_.nothing());
    return builder_.choice(std::move(expr.children));
  }

  /// The ways to share `budget` between the last costly child and the one before it, if any.
  ExprId split(const Expr& expr, std::uint32_t budget) {
    std::vector<std::size_t> payers;
    Expr way = expr;
    for (std::size_t i = 0; i < expr.children.size(); ++i) {
      if (costs_[expr.children[i]].back() > 0) payers.push_back(i);
      way.children[i] = within(expr.children[i], budget);
    }
    if (payers.size() < 2) return builder_.add(std::move(way));
    const ExprId left = expr.children[payers[0]], right = expr.children[payers[1]];
    std::vector<ExprId> ways;
    // A way that gives the left less is needed only if it gives the right more.
    for (std::size_t i = levels_within(left, budget), covered = 0; i-- > 0;) {
      const std::size_t levels = levels_within(right, budget - costs_[left][i]);
      if (levels == covered) continue;
      covered = levels;
      way.children[payers[0]] = variants_[left][i];
      way.children[payers[1]] = variants_[right][levels - 1];
      ways.push_back(builder_.add(way));
    }
    return builder_.choice(std::move(ways));
  }

  const Rules& rules_;
  std::uint32_t over_;
  std::vector<CostSet> costs_;                 ///< By expression; empty if it derives nothing.
  std::vector<std::vector<ExprId>> variants_;  ///< Parallel to `costs_`.
  std::vector<RuleId> first_variant_;
  Builder builder_;
};

}  // namespace

bool has_budgets(const Rules& rules) {
  const auto is_limited = [](const Rule& rule) { return rule.max_cost != kInfiniteCost; };
  return rules.uses(Op::Cost) && std::ranges::any_of(rules.rules, is_limited);
}

void set_budget(Rules& rules, double budget) {
  if (!rules.uses(Op::Cost)) {
    rules.warnings.emplace_back("the grammar has no costs, so a budget changes nothing");
  }
  rules.rules[rules.start].max_cost = budget;
}

Rules limit_costs(Rules rules, std::optional<std::uint32_t> budget) {
  if (!rules.uses(Op::Cost)) return rules;
  if (budget) rules.rules[rules.start].max_cost = *budget;
  std::optional<std::uint32_t> highest;
  for (const Rule& rule : rules.rules) {
    if (rule.max_cost != kInfiniteCost)
      highest = std::max(highest.value_or(0), static_cast<std::uint32_t>(rule.max_cost));
  }
  if (!highest) return rules;
  if (highest > kMaxCost) throw LimitError(fmt::format("a budget is at most {}", kMaxCost));
  const Rules in_twos = with_costs_in_twos(rules);
  Rules limited = CostLimiter(in_twos, *highest).run();
  limited.warnings = std::move(rules.warnings);
  limited.written_names = std::move(rules.written_names);
  limited.part_names = std::move(rules.part_names);
  return limited;
}

}  // namespace gramatrix::grammar
