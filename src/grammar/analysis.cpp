#include "grammar/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

namespace gramatrix::grammar {
namespace {

/// The least set of expressions that derive the empty word, if the operand of each negation does
/// so exactly as `assumed` says.
std::vector<bool> nullable_assuming(const Rules& rules, const Adjacency& users,
                                    const std::vector<bool>& assumed) {
  std::vector<bool> result(rules.exprs.size());
  const auto holds = [&](ExprId id) -> bool { return result[id]; };
  const auto evaluate = [&](const Expr& expr) -> bool {
    switch (expr.op) {
      case Op::Terminal:
        return false;
      case Op::Reference:
        return holds(rules.rules[expr.symbol].body);
      case Op::Choice:
        return std::ranges::any_of(expr.children, holds);
      case Op::Negation:
        return !assumed[expr.children[0]];
      case Op::Repetition:
        return expr.min == 0 || holds(expr.children[0]);
      default:
        return std::ranges::all_of(expr.children, holds);
    }
  };
  iterate_to_fixed_point(users, [&](ExprId id) {
    if (result[id] || !evaluate(rules.exprs[id])) return false;
    result[id] = true;
    return true;
  });
  return result;
}

/// The dependencies that can cover the whole span of their user, because all else can be empty.
Adjacency same_span_dependencies(const Rules& rules) {
  const std::vector<bool> may_be_empty = nullable(rules);
  const auto is_solid = [&](ExprId id) { return !may_be_empty[id]; };
  Adjacency edges = dependencies(rules);
  for (ExprId id = 0; id < edges.size(); ++id) {
    const Expr& expr = rules.exprs[id];
    const auto solid = std::ranges::count_if(expr.children, is_solid);
    if (expr.op == Op::Sequence && solid == 1) std::erase_if(edges[id], std::not_fn(is_solid));
    if (expr.op == Op::Sequence && solid > 1) edges[id].clear();
    if (expr.op == Op::Repetition && solid == 1 && expr.min > 1) edges[id].clear();
  }
  return edges;
}

[[noreturn]] void fail_unstratified(const Rules& rules, const Components& strata,
                                    std::uint32_t cycle) {
  const Rule& rule = *std::ranges::find_if(
      rules.rules, [&](const Rule& candidate) { return strata.of[candidate.body] == cycle; });
  fail(rule.where,
       fmt::format("rule '{}' depends on its own negation over the same span", rule.name));
}

}  // namespace

Adjacency dependencies(const Rules& rules) {
  Adjacency edges;
  edges.reserve(rules.exprs.size());
  for (const Expr& expr : rules.exprs) {
    edges.push_back(expr.op == Op::Reference ? std::vector{rules.rules[expr.symbol].body}
                                             : expr.children);
  }
  return edges;
}

std::vector<bool> recursive(const Rules& rules) {
  const Adjacency edges = dependencies(rules);
  const Components components = strong_components(edges);
  std::vector<bool> result(edges.size());
  for (ExprId id = 0; id < edges.size(); ++id) {
    result[id] = std::ranges::any_of(
        edges[id], [&](ExprId next) { return components.of[next] == components.of[id]; });
  }
  return result;
}

GrammarClass classify(const Rules& rules) {
  if (rules.uses(Op::Negation)) return GrammarClass::Boolean;
  if (rules.uses(Op::Conjunction)) return GrammarClass::Conjunctive;
  const std::vector<bool> cyclic = recursive(rules);
  return std::find(cyclic.begin(), cyclic.end(), true) != cyclic.end() ? GrammarClass::ContextFree
                                                                       : GrammarClass::Regular;
}

// The alternating fixed point: an under-estimate gives an over-estimate and the reverse. They meet
// if negation is stratified; if not, the result errs towards "nullable".
std::vector<bool> nullable(const Rules& rules) {
  const Adjacency users = transposed(dependencies(rules));
  std::vector<bool> certain(rules.exprs.size());
  while (true) {
    std::vector<bool> possible = nullable_assuming(rules, users, certain);
    if (!rules.uses(Op::Negation)) return possible;
    std::vector<bool> more_certain = nullable_assuming(rules, users, possible);
    if (more_certain == certain) return possible;
    certain = std::move(more_certain);
  }
}

Components same_span_strata(const Rules& rules) {
  Components strata = strong_components(same_span_dependencies(rules));
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    const Expr& expr = rules.exprs[id];
    if (expr.op == Op::Negation && strata.of[id] == strata.of[expr.children[0]]) {
      fail_unstratified(rules, strata, strata.of[id]);
    }
  }
  return strata;
}

void validate(Rules& rules) {
  constexpr std::size_t kMostWarnings = 20;
  if (rules.uses(Op::Negation)) same_span_strata(rules);
  // On a graph, conjuncts of different lengths can still hold, so conjunction is not judged here.
  if (rules.uses(Op::Conjunction)) return;
  const std::vector<Lengths> bounds = lengths(rules);
  std::set<std::string_view> warned;
  for (const Rule& rule : rules.rules) {
    if (warned.size() == kMostWarnings) break;
    if (rule.is_inline || !bounds[rule.body].derives_nothing()) continue;
    if (!warned.insert(rule.name).second) continue;
    rules.warnings.push_back(locate(
        rule.where,
        fmt::format("rule '{}' derives nothing: none of its alternatives ever ends", rule.name)));
  }
}

}  // namespace gramatrix::grammar
