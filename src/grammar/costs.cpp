#include "grammar/costs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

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

/// The highest finite one, and at least 0.
double highest_budget(const Rules& rules) {
  double highest = 0;
  for (const Rule& rule : rules.rules) {
    if (rule.max_cost != kInfiniteCost) highest = std::max(highest, rule.max_cost);
  }
  return highest;
}

double in_steps(double cost, std::uint32_t steps) {
  return std::floor((cost + kCostTolerance) * steps);
}

/// The fewest steps to a cost of 1 that count every cost exactly and a budget in `kMaxCost` steps.
std::optional<std::uint32_t> exact_steps(const Rules& rules) {
  constexpr std::uint32_t kMostSteps = 100;
  const double highest = highest_budget(rules);
  for (std::uint32_t steps = 1; steps <= kMostSteps && highest * steps <= kMaxCost; ++steps) {
    const auto is_counted = [&](const Expr& expr) {
      const double count = expr.cost * steps;
      return count >= 0 && std::abs(count - std::round(count)) < kCostTolerance / kMaxCost;
    };
    if (std::ranges::all_of(rules.exprs, is_counted)) return steps;
  }
  return std::nullopt;
}

/// Ascending, without repeats.
using CostSet = std::vector<std::uint32_t>;

/// Makes a variant of each expression for each cost that it can have: its derivations of at most
/// that cost. Costs are counted in steps, `steps` to a cost of 1. All above the highest budget
/// count as one, `over_`, whose variant is unlimited.
class CostLimiter {
 public:
  CostLimiter(const Rules& rules, std::uint32_t steps)
      : rules_(rules),
        steps_(steps),
        over_(static_cast<std::uint32_t>(in_steps(highest_budget(rules), steps)) + 1),
        costs_(rules.exprs.size()) {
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
      for (RuleId i = 0; i < levels_of(old); ++i) {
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

  std::size_t levels_of(const Rule& rule) const {
    return levels_within(rule.body, in_steps(rule.max_cost, steps_));
  }

  std::uint32_t own_cost(const Expr& expr) const {
    return static_cast<std::uint32_t>(std::min<double>(in_steps(expr.cost, steps_), over_));
  }

  /// A rule that derives nothing keeps one variant, since it may be the start.
  std::size_t variant_count(const Rule& rule) const {
    return std::max<std::size_t>(1, levels_of(rule));
  }

  CostSet costs_of(const Expr& expr) const {
    if (expr.op == Op::Reference) {
      const Rule& rule = rules_.rules[expr.symbol];
      CostSet costs = costs_[rule.body];
      costs.resize(levels_of(rule));
      return costs;
    }
    if (expr.op == Op::Negation || expr.op == Op::Repetition) return {0};
    CostSet costs;
    if (expr.op != Op::Choice) costs = {own_cost(expr)};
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
      budget -= own_cost(expr);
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
  std::uint32_t steps_;
  std::uint32_t over_;
  std::vector<CostSet> costs_;                 ///< By expression; empty if it derives nothing.
  std::vector<std::vector<ExprId>> variants_;  ///< Parallel to `costs_`.
  std::vector<RuleId> first_variant_;
  Builder builder_;
};

Rules with_names_of(const Rules& old, Rules rules) {
  rules.warnings = old.warnings;
  rules.written_names = old.written_names;
  rules.part_names = old.part_names;
  return rules;
}

/// A budget that is too lax would make a negation too strict, so one that sees any takes every
/// word.
Rules without_negated_budgets(const Rules& rules) {
  const Adjacency parts = dependencies(rules);
  std::vector<bool> sees_budget(parts.size());
  iterate_to_fixed_point(transposed(parts), [&](ExprId id) {
    if (sees_budget[id]) return false;
    const Expr& expr = rules.exprs[id];
    sees_budget[id] =
        (expr.op == Op::Reference && rules.rules[expr.symbol].max_cost != kInfiniteCost) ||
        std::ranges::any_of(parts[id], [&](ExprId part) { return sees_budget[part]; });
    return static_cast<bool>(sees_budget[id]);
  });
  return rewrite(rules, [&](Builder& builder, Expr expr, ExprId id) {
    if (expr.op == Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (expr.op != Op::Negation || !sees_budget[id]) return builder.add(std::move(expr));
    return builder.repetition(builder.terminal({.kind = Terminal::Kind::Any}), 0, kUnbounded);
  });
}

double least_cost_of(const Rules& rules, const Expr& expr, const std::vector<double>& least) {
  if (expr.op == Op::Reference) return least[rules.rules[expr.symbol].body];
  if (expr.op == Op::Negation) return 0;
  if (expr.op == Op::Repetition) {
    const double once = least[expr.children[0]];
    if (once < 0) return expr.max == kUnbounded ? -kInfiniteCost : once * expr.max;
    return expr.min == 0 ? 0 : once * expr.min;
  }
  double cost = expr.op == Op::Choice ? kInfiniteCost : expr.cost;
  for (const ExprId child : expr.children) {
    cost = expr.op == Op::Choice ? std::min(cost, least[child]) : cost + least[child];
  }
  return cost;
}

/// The least cost of each expression over all words. Nothing if some seem to fall without end.
std::optional<std::vector<double>> least_costs(const Rules& rules) {
  std::vector<double> least(rules.exprs.size(), kInfiniteCost);
  std::size_t updates_left = 64 * least.size();
  iterate_to_fixed_point(transposed(dependencies(rules)), [&](ExprId id) {
    const double cost = least_cost_of(rules, rules.exprs[id], least);
    if (cost == -kInfiniteCost) updates_left = 0;
    if (updates_left == 0 || cost >= least[id]) return false;
    --updates_left;
    least[id] = cost;
    return true;
  });
  return updates_left == 0 ? std::nullopt : std::optional(std::move(least));
}

/// Charges only for what a derivation costs beyond the `least` of its expression, which is never
/// negative, and rounds each charge down to whole steps, of which the highest budget has `levels`.
Rules with_excess_in_steps(Rules rules, const std::vector<double>& least, std::uint32_t levels) {
  for (Rule& rule : rules.rules) {
    if (least[rule.body] != kInfiniteCost) rule.max_cost += 2 * kCostTolerance - least[rule.body];
  }
  const double step = std::max(highest_budget(rules), kCostTolerance) / (levels + 0.5);
  for (Rule& rule : rules.rules) rule.max_cost = std::floor(rule.max_cost / step);
  return rewrite(rules, [&](Builder& builder, Expr expr, ExprId id) {
    const auto charged = [&](ExprId part, double excess) {
      return builder.cost(part, std::clamp(std::floor(excess / step), 0.0, levels + 1.0));
    };
    const std::vector<ExprId>& old = rules.exprs[id].children;
    if (least[id] == kInfiniteCost) return builder.nothing();
    if (expr.op == Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (expr.op == Op::Cost) return expr.children[0];
    for (std::size_t i = 0; expr.op == Op::Choice && i < old.size(); ++i) {
      expr.children[i] = charged(expr.children[i], least[old[i]] - least[id]);
    }
    if (expr.op != Op::Repetition || least[old[0]] == 0) return builder.add(std::move(expr));
    // The excess is in each optional copy that is taken or, if copies gain, that is left out.
    const ExprId copy = expr.children[0];
    const ExprId optional = least[old[0]] > 0
                                ? charged(copy, least[old[0]])
                                : builder.choice({copy, charged(builder.empty(), -least[old[0]])});
    const std::uint32_t more = expr.max == kUnbounded ? kUnbounded : expr.max - expr.min;
    return builder.sequence({builder.repetition(copy, expr.min, expr.min),
                             builder.repetition(optional, least[old[0]] > 0 ? 0 : more, more)});
  });
}

}  // namespace

bool has_budgets(const Rules& rules) {
  const bool has_costs = rules.uses(Op::Cost);
  return std::ranges::any_of(rules.rules, [&](const Rule& rule) {
    return rule.max_cost < (has_costs ? kInfiniteCost : 0);
  });
}

bool has_whole_costs(const Rules& rules) {
  return std::ranges::all_of(rules.exprs, [](const Expr& expr) {
    return expr.cost >= 0 && expr.cost == std::floor(expr.cost);
  });
}

void set_budget(Rules& rules, double budget) {
  if (!rules.uses(Op::Cost) && budget >= 0) {
    rules.warnings.emplace_back("the grammar has no costs, so a budget changes nothing");
  }
  rules.rules[rules.start].max_cost = budget;
}

Rules limit_costs(Rules rules, std::optional<std::uint32_t> budget) {
  if (budget) rules.rules[rules.start].max_cost = *budget;
  if (!has_budgets(rules)) return rules;
  const std::optional<std::uint32_t> steps = exact_steps(rules);
  if (!steps) {
    throw InputError(fmt::format(
        "MaxCost and --max-cost hold here only if no cost is negative and all are multiples of one "
        "step, such as 1 or 0.25, with at most {} steps to a budget; `search`, `check` and `parse "
        "--order cost` take any budget",
        kMaxCost));
  }
  const Rules in_twos = with_costs_in_twos(rules);
  return with_names_of(rules, CostLimiter(in_twos, *steps).run());
}

bool budgets_need_deriving(const Rules& rules) {
  return has_budgets(rules) && exact_steps(rules) != 1;
}

Rules relax_budgets(const Rules& rules) {
  if (!budgets_need_deriving(rules)) return limit_costs(rules, {});
  Rules relaxed = without_negated_budgets(rules);
  if (const std::optional<std::vector<double>> least = least_costs(relaxed)) {
    // The grammar grows with the square of the levels, and a recursive one is the dearer to run.
    const std::uint32_t levels = classify(relaxed) == GrammarClass::Regular ? 32 : 8;
    return with_names_of(rules, limit_costs(with_excess_in_steps(relaxed, *least, levels), {}));
  }
  for (Rule& rule : relaxed.rules) rule.max_cost = kInfiniteCost;
  return with_names_of(rules, std::move(relaxed));
}

}  // namespace gramatrix::grammar
