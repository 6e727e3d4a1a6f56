#include "graphs/rewrites/terms.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::graphs {

using grammar::Expr;
using grammar::Op;

RuleId Terms::declare(RuleKind kind) {
  kinds_.push_back(kind);
  return builder_.declare("box");
}

const Terms::Facts& Terms::facts(ExprId id) {
  constexpr std::uint64_t kHuge = 1ULL << 40;
  while (facts_.size() <= id) {
    const Expr& expr = builder_.rules().exprs[facts_.size()];
    Facts facts;
    if (expr.op == Op::Reference && expr.symbol < kTrackedRules) facts.mentions.set(expr.symbol);
    const std::uint64_t copies = std::max({1U, expr.min, expr.max % grammar::kUnbounded});
    for (const ExprId child : expr.children) {
      facts.size = std::min(kHuge, facts.size + copies * facts_[child].size);
      facts.depth = std::max(facts.depth, facts_[child].depth + 1);
      facts.mentions |= facts_[child].mentions;
    }
    facts_.push_back(facts);
  }
  return facts_[id];
}

bool Terms::is_step(ExprId id) const {
  const auto& exprs = builder_.rules().exprs;
  const auto is_terminal = [&](ExprId part) { return exprs[part].op == Op::Terminal; };
  return is_terminal(id) || (exprs[id].op == Op::Choice && !exprs[id].children.empty() &&
                             std::ranges::all_of(exprs[id].children, is_terminal));
}

ExprId Terms::sequence(const std::vector<ExprId>& parts) {
  constexpr std::size_t kLongestFlattened = 64;  // Shared parts could double at every level.
  std::vector<ExprId> flat;
  for (const ExprId part : parts) {
    if (part == nothing()) return part;
    const Expr& expr = builder_.rules().exprs[part];
    if (expr.op == Op::Sequence && expr.children.size() <= kLongestFlattened) {
      flat.insert(flat.end(), expr.children.begin(), expr.children.end());
    } else {
      flat.push_back(part);
    }
  }
  return builder_.sequence(std::move(flat));
}

ExprId Terms::choice(const std::vector<ExprId>& parts) {
  std::vector<ExprId> flat;
  for (const ExprId part : parts) {
    const Expr& expr = builder_.rules().exprs[part];
    if (expr.op == Op::Choice) {
      flat.insert(flat.end(), expr.children.begin(), expr.children.end());
    } else {
      flat.push_back(part);
    }
  }
  std::ranges::sort(flat);
  flat.erase(std::unique(flat.begin(), flat.end()), flat.end());
  return builder_.choice(std::move(flat));
}

ExprId Terms::star(ExprId part) {
  return add({.op = Op::Repetition, .max = grammar::kUnbounded, .children = {part}});
}

ExprId Terms::add(Expr expr) {
  if (expr.op == Op::Sequence) return sequence(expr.children);
  if (expr.op == Op::Choice) return choice(expr.children);
  if (expr.op == Op::Cost) return expr.children[0];
  if (expr.op == Op::Repetition && (expr.children[0] == nothing() || expr.children[0] == empty())) {
    return expr.min == 0 ? empty() : expr.children[0];
  }
  return builder_.add(std::move(expr));
}

ExprId Terms::bracket(ExprId open, ExprId inner, ExprId close, RuleKind kind) {
  const auto [entry, added] = brackets_.try_emplace({open, inner, close, kind});
  if (added) {
    entry->second = {declare(kind), declare()};
    define(entry->second.inner, inner);
  }
  return reference(entry->second.rule);
}

bool Terms::is_box_reference(ExprId id) const {
  const Expr& expr = builder_.rules().exprs[id];
  return expr.op == Op::Reference && !is_bracket(expr.symbol);
}

std::vector<ExprId> Terms::with_brackets(const std::vector<ExprId>& parts) {
  std::vector<ExprId> result;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (!is_box_reference(parts[i]) || i + 1 == parts.size() || !is_step(parts[i + 1])) {
      result.push_back(parts[i]);
      continue;
    }
    if (result.empty() || !is_step(result.back())) result.push_back(empty());
    result.back() = bracket(result.back(), parts[i], parts[i + 1], RuleKind::Bracket);
    ++i;
  }
  return result;
}

/// Of the rules that `Builder::finish` keeps, in its order.
std::vector<RuleKind> Terms::kinds_reached_from(RuleId start) const {
  const std::vector<Expr>& exprs = builder_.rules().exprs;
  std::vector<bool> seen(exprs.size()), reached(rule_count());
  reached[start] = true;
  for (std::vector<ExprId> pending = {body(start)}; !pending.empty();) {
    const ExprId id = pending.back();
    pending.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    pending.insert(pending.end(), exprs[id].children.begin(), exprs[id].children.end());
    if (exprs[id].op != Op::Reference) continue;
    reached[exprs[id].symbol] = true;
    pending.push_back(body(exprs[id].symbol));
  }
  std::vector<RuleKind> kinds;
  for (RuleId rule = 0; rule < rule_count(); ++rule) {
    if (reached[rule]) kinds.push_back(kinds_[rule]);
  }
  return kinds;
}

BracketForm Terms::finish(RuleId start) && {
  const RuleId rules = rule_count();
  std::vector<ExprId> image(builder_.rules().exprs.size());
  for (ExprId id = 0; id < image.size(); ++id) {
    Expr expr = (*this)[id];
    for (ExprId& child : expr.children) child = image[child];
    if (expr.op == Op::Sequence) expr.children = with_brackets(expr.children);
    image[id] = add(std::move(expr));
  }
  for (RuleId rule = 0; rule < rules; ++rule) define(rule, image[body(rule)]);

  std::map<ExprId, RuleId> boxes;  // Brackets around equal expressions share one box.
  for (const auto& [key, bracket] : brackets_) {
    ExprId inner = body(bracket.inner);
    if (!is_box_reference(inner))
      inner = reference(boxes.emplace(inner, bracket.inner).first->second);
    define(bracket.rule, builder_.sequence({std::get<0>(key), inner, std::get<2>(key)}));
  }
  BracketForm form{.kinds = kinds_reached_from(start)};
  form.rules = std::move(builder_).finish(start);
  GRAMATRIX_ASSERT(form.kinds.size() == form.rules.rules.size());
  return form;
}

}  // namespace gramatrix::graphs
