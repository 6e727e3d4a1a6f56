#include "graphs/rewrites/recursion.hpp"

#include <algorithm>
#include <unordered_map>

#include "graphs/rewrites/regular_rule.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::Op;

/// The functions below recurse on expressions, which these keep shallow and small.
constexpr std::uint32_t kDeepestTerm = 100;
constexpr std::uint64_t kLargestTerm = 100'000;
constexpr std::uint64_t kSmallTerm = 500;

class RuleSolver {
 public:
  RuleSolver(Terms& terms, RuleId rule) : terms_(terms), rule_(rule) {}

  /// Arden's rule on both sides: `A: A g A | b A | A a | x` is `B (g B)*` with `B = b* x a*`.
  ExprId without_outer_recursion(ExprId body) {
    const Split right = split(body, Side::Last);
    const Split both = split(right.beside, Side::First);
    const Split left = split(right.without, Side::First);
    const ExprId unit =
        terms_.sequence({terms_.star(both.without), left.without, terms_.star(left.beside)});
    return terms_.sequence({unit, terms_.star(terms_.sequence({both.beside, unit}))});
  }

  /// Whether some alternative both starts and ends with the rule.
  bool multiplies_itself(ExprId body) {
    return split(split(body, Side::Last).beside, Side::First).beside != terms_.nothing();
  }

  /// Hides the mentions of the rule that lie between two steps of a sequence.
  ExprId with_brackets(ExprId id) {
    if (!terms_.mentions(id, rule_)) return id;
    Expr expr = terms_[id];
    std::vector<ExprId>& parts = expr.children;
    if (expr.op == Op::Sequence) {
      const auto is_step = [&](ExprId part) { return terms_.is_step(part); };
      const auto open = std::ranges::find_if(parts, is_step);
      const auto end = std::find_if(parts.rbegin(), parts.rend(), is_step).base();
      const ExprId inner = end - open > 2 ? terms_.sequence({open + 1, end - 1}) : terms_.empty();
      if (terms_.mentions(inner, rule_)) {
        *open = terms_.bracket(*open, inner, end[-1], RuleKind::Bracket);
        parts.erase(open + 1, end);
      }
    }
    for (ExprId& part : parts) part = with_brackets(part);
    return terms_.add(std::move(expr));
  }

  ExprId inlined_into(ExprId id) {
    if (!terms_.mentions(id, rule_)) return id;
    if (const auto known = inlined_.find(id); known != inlined_.end()) return known->second;
    Expr expr = terms_[id];
    if (expr.op == Op::Reference) return terms_.body(rule_);
    for (ExprId& part : expr.children) part = inlined_into(part);
    return inlined_[id] = terms_.add(std::move(expr));
  }

 private:
  enum class Side { First, Last };

  /// An expression as `beside A | without`, or as `A beside | without`.
  struct Split {
    ExprId beside;
    ExprId without;
  };

  Split split(ExprId id, Side side) {
    const Split none = {terms_.nothing(), id};
    if (!terms_.mentions(id, rule_)) return none;
    Expr expr = terms_[id];
    if (expr.op == Op::Reference) return {terms_.empty(), terms_.nothing()};
    if (expr.op == Op::Sequence) {
      ExprId& outer = side == Side::First ? expr.children.front() : expr.children.back();
      const Split part = split(outer, side);
      outer = part.beside;
      const ExprId beside = terms_.sequence(expr.children);
      outer = part.without;
      return {beside, terms_.sequence(expr.children)};
    }
    const bool optional = expr.op == Op::Repetition && expr.min == 0 && expr.max == 1;
    if (expr.op != Op::Choice && !optional) return none;
    std::vector<ExprId> beside, without(optional ? 1 : 0, terms_.empty());
    for (const ExprId child : expr.children) {
      const Split part = split(child, side);
      beside.push_back(part.beside);
      without.push_back(part.without);
    }
    const ExprId all_beside = terms_.choice(beside);
    return all_beside == terms_.nothing() ? none : Split{all_beside, terms_.choice(without)};
  }

  Terms& terms_;
  RuleId rule_;
  std::unordered_map<ExprId, ExprId> inlined_;
};

bool within(Terms& terms, ExprId id, std::uint64_t size) {
  return terms.facts(id).depth <= kDeepestTerm && terms.facts(id).size <= size;
}

void solve_rule(Terms& terms, RuleId rule, std::uint64_t size_limit) {
  if (!within(terms, terms.body(rule), kLargestTerm)) return;
  RuleSolver solver(terms, rule);
  const auto adopt = [&](std::optional<ExprId> body) {
    if (body && within(terms, *body, size_limit)) terms.define(rule, *body);
  };
  const auto solve_if_regular = [&] {
    if (!terms.mentions(terms.body(rule), rule)) return;
    adopt(regular_solution(terms, rule, terms.body(rule)));
  };
  const bool multiplies = solver.multiplies_itself(terms.body(rule));
  adopt(solver.without_outer_recursion(terms.body(rule)));
  if (multiplies) solve_if_regular();  // A bracket would hide the product, and not remove it.
  terms.define(rule, solver.with_brackets(terms.body(rule)));
  solve_if_regular();
  if (terms.mentions(terms.body(rule), rule)) return;
  for (RuleId user = 0; user < terms.rule_count(); ++user) {
    if (!within(terms, terms.body(user), kLargestTerm)) continue;
    const ExprId body = solver.inlined_into(terms.body(user));
    if (within(terms, body, size_limit)) terms.define(user, body);
  }
}

}  // namespace

void remove_recursion(Terms& terms, RuleId top) {
  std::vector<RuleId> pending;
  std::uint64_t total_size = 0;
  for (RuleId rule = 0; rule < top; ++rule) {
    total_size += std::min(terms.facts(terms.body(rule)).size, kLargestTerm);
    if (rule < Terms::kTrackedRules && !terms.is_bracket(rule)) pending.push_back(rule);
  }
  // Small rules first: a normal form's helpers must be back in place before a bracket shows.
  const auto rank = [&](RuleId rule) {
    const Terms::Facts facts = terms.facts(terms.body(rule));
    return std::pair(facts.mentions.count(), facts.size);
  };
  while (!pending.empty()) {
    const auto next = std::ranges::min_element(pending, {}, rank);
    solve_rule(terms, *next, std::min(kSmallTerm + 2 * total_size, kLargestTerm));
    pending.erase(next);
  }
}

}  // namespace gramatrix::graphs
