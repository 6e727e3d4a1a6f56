#include "grammar/rewrite.hpp"

namespace gramatrix::grammar {

Rules rewrite(const Rules& rules, const Rewriter& rewriter) {
  Builder builder;
  for (const Rule& rule : rules.rules) {
    builder.limit_cost(builder.declare(rule.name, rule.where, rule.is_inline), rule.max_cost);
  }
  std::vector<ExprId> image(rules.exprs.size());
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    Expr expr = rules.exprs[id];
    for (ExprId& child : expr.children) child = image[child];
    image[id] = rewriter(builder, std::move(expr), id);
  }
  for (RuleId rule = 0; rule < rules.rules.size(); ++rule) {
    builder.define(rule, image[rules.rules[rule].body]);
  }
  return std::move(builder).finish(rules.start, rules.defaults);
}

}  // namespace gramatrix::grammar
