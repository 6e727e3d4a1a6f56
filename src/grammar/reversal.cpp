#include "grammar/reversal.hpp"

#include <algorithm>

namespace gramatrix::grammar {

ExprId Reverser::reversed(ExprId expr, const Location& where) {
  for (std::vector<ExprId> pending = {expr}; !pending.empty();) {
    const ExprId id = pending.back();
    if (images_.contains(id)) {
      pending.pop_back();
      continue;
    }
    for (const ExprId child : builder_.rules().exprs[id].children) {
      if (!images_.contains(child)) pending.push_back(child);
    }
    if (pending.back() != id) continue;
    const ExprId image = from_reversed_children(id, where);
    images_[id] = image;
    images_[image] = id;
  }
  return images_.at(expr);
}

ExprId Reverser::from_reversed_children(ExprId id, const Location& where) {
  Expr expr = builder_.rules().exprs[id];
  if (expr.op == Op::Terminal) {
    Terminal edge = builder_.rules().terminals[expr.symbol];
    edge.reversed = !edge.reversed;
    edge.where = where;
    return builder_.terminal(edge);
  }
  if (expr.op == Op::Reference) {
    const Rule rule = builder_.rules().rules[expr.symbol];
    undefined_.emplace_back(expr.symbol, builder_.declare(rule.name, rule.where, rule.is_inline));
    return builder_.reference(undefined_.back().second);
  }
  for (ExprId& child : expr.children) child = images_.at(child);
  if (expr.op == Op::Sequence) std::ranges::reverse(expr.children);
  return builder_.add(std::move(expr));
}

void Reverser::define_mirrors() {
  while (!undefined_.empty()) {
    const auto [original, mirror] = undefined_.back();
    undefined_.pop_back();
    const Rule rule = builder_.rules().rules[original];
    builder_.define(mirror, reversed(rule.body, rule.where));
    builder_.limit_cost(mirror, rule.max_cost);
  }
}

}  // namespace gramatrix::grammar
