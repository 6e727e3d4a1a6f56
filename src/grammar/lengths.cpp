#include <algorithm>

#include "grammar/analysis.hpp"

namespace gramatrix::grammar {
namespace {

constexpr std::uint64_t kInfinite = Lengths::kInfinite;

/// A shortest word longer than any input is capped here, so that it does not read as "no word".
constexpr std::uint64_t kLongestMinimum = std::uint64_t{1} << 62;

constexpr std::ptrdiff_t kMostEvaluations = 1 << 24;

std::uint64_t saturating_sum(std::uint64_t a, std::uint64_t b) {
  return a > kInfinite - b ? kInfinite : a + b;
}

std::uint64_t saturating_product(std::uint64_t a, std::uint64_t b) {
  return b != 0 && a > kInfinite / b ? kInfinite : a * b;
}

Lengths joined(Op op, Lengths a, Lengths b) {
  if (op == Op::Choice) return {std::min(a.min, b.min), std::max(a.max, b.max)};
  if (a.min == kInfinite || b.min == kInfinite) return {};
  if (op == Op::Conjunction) return {std::max(a.min, b.min), std::min(a.max, b.max)};
  return {std::min(a.min + b.min, kLongestMinimum), saturating_sum(a.max, b.max)};
}

Lengths repeated(Lengths once, const Expr& expr) {
  if (once.min == kInfinite) return expr.min == 0 ? Lengths{0, 0} : Lengths{};
  return {std::min(saturating_product(once.min, expr.min), kLongestMinimum),
          saturating_product(once.max, expr.max == kUnbounded ? kInfinite : expr.max)};
}

Lengths evaluate(const Rules& rules, const Expr& expr, const std::vector<Lengths>& known) {
  switch (expr.op) {
    case Op::Terminal:
      return {1, 1};
    case Op::Reference:
      return known[rules.rules[expr.symbol].body];
    case Op::Negation:
      return {0, kInfinite};
    case Op::Repetition:
      return repeated(known[expr.children[0]], expr);
    default:
      break;
  }
  if (expr.children.empty()) return expr.op == Op::Choice ? Lengths{} : Lengths{0, 0};
  Lengths result = known[expr.children[0]];
  for (std::size_t i = 1; i < expr.children.size(); ++i) {
    result = joined(expr.op, result, known[expr.children[i]]);
  }
  return result;
}

/// Solves one cycle of dependencies, whose members are `cycle`. Without conjunction, a maximum that
/// still grows after as many rounds as the cycle has references grows for ever.
void solve_cycle(const Rules& rules, const std::vector<ExprId>& cycle,
                 std::vector<Lengths>& known) {
  const auto references =
      std::ranges::count_if(cycle, [&](ExprId id) { return rules.exprs[id].op == Op::Reference; });
  // Giving up early on a vast cycle can only make a maximum too large, which is safe.
  const auto rounds = std::min(references, kMostEvaluations / std::ssize(cycle));
  const auto sweep = [&](bool widen) {
    bool changed = false;
    const auto update = [&](ExprId id) {
      Lengths next = evaluate(rules, rules.exprs[id], known);
      if (widen) next.max = next.max > known[id].max ? kInfinite : known[id].max;
      changed |= next != known[id];
      known[id] = next;
    };
    // Both ways, since rules may be written from the top down or from the bottom up.
    std::for_each(cycle.begin(), cycle.end(), update);
    std::for_each(cycle.rbegin(), cycle.rend(), update);
    return changed;
  };
  bool changed = true;
  for (std::ptrdiff_t round = 0; changed && round <= rounds + 1; ++round) changed = sweep(false);
  if (!changed) return;
  while (sweep(true)) {
  }
  // A conjunct inside the cycle may still bound it. Every further sweep keeps the bounds safe.
  for (std::ptrdiff_t round = 0; round <= rounds && sweep(false); ++round) {
  }
}

}  // namespace

std::vector<Lengths> lengths(const Rules& rules) {
  std::vector<Lengths> known(rules.exprs.size());
  // Children come first, so without a reference one pass will do.
  if (!rules.uses(Op::Reference)) {
    for (ExprId id = 0; id < known.size(); ++id)
      known[id] = evaluate(rules, rules.exprs[id], known);
    return known;
  }
  for (const std::vector<ExprId>& component : strong_components(dependencies(rules)).members()) {
    if (component.size() == 1) {
      known[component[0]] = evaluate(rules, rules.exprs[component[0]], known);
    } else {
      solve_cycle(rules, component, known);
    }
  }
  return known;
}

}  // namespace gramatrix::grammar
