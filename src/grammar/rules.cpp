#include "grammar/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "gramatrix/error.hpp"
#include "grammar/allowance.hpp"
#include "grammar/limits.hpp"
#include "support/hash.hpp"

namespace gramatrix::grammar {
namespace {

std::uint64_t hash_of(const Expr& expr) {
  std::uint64_t hash = hash_mix(static_cast<std::uint64_t>(expr.op) << 32, expr.symbol);
  hash = hash_mix(hash, std::uint64_t{expr.min} << 32 | expr.max);
  hash = hash_mix(hash, std::bit_cast<std::uint64_t>(expr.cost));
  for (const ExprId child : expr.children) hash = hash_mix(hash, child);
  return hash;
}

/// Drops the items not `kept`, and returns the new index of each one that stays.
template <typename Item>
std::vector<std::uint32_t> keep_only(std::vector<Item>& items, const std::vector<char>& kept) {
  std::vector<std::uint32_t> index(items.size());
  std::uint32_t count = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    index[i] = count;
    if (kept[i] && count++ != i) items[count - 1] = std::move(items[i]);
  }
  items.resize(count);
  return index;
}

void drop_unreachable(Rules& rules) {
  std::vector<char> exprs(rules.exprs.size()), terminals(rules.terminals.size());
  std::vector<char> named(rules.rules.size());
  named[rules.start] = true;
  for (std::vector<ExprId> pending = {rules.start_body()}; !pending.empty();) {
    const ExprId id = pending.back();
    pending.pop_back();
    if (exprs[id]) continue;
    exprs[id] = true;
    const Expr& expr = rules.exprs[id];
    for (const ExprId child : expr.children) {
      if (!exprs[child]) pending.push_back(child);
    }
    if (expr.op == Op::Terminal) terminals[expr.symbol] = true;
    if (expr.op == Op::Reference) {
      named[expr.symbol] = true;
      pending.push_back(rules.rules[expr.symbol].body);
    }
  }
  const auto expr_index = keep_only(rules.exprs, exprs);
  const auto terminal_index = keep_only(rules.terminals, terminals);
  const auto rule_index = keep_only(rules.rules, named);
  for (Expr& expr : rules.exprs) {
    for (ExprId& child : expr.children) child = expr_index[child];
    if (expr.op == Op::Terminal) expr.symbol = terminal_index[expr.symbol];
    if (expr.op == Op::Reference) expr.symbol = rule_index[expr.symbol];
  }
  for (Rule& rule : rules.rules) rule.body = expr_index[rule.body];
  rules.start = rule_index[rules.start];
}

}  // namespace

bool Rules::uses(Op op) const {
  return std::ranges::any_of(exprs, [op](const Expr& expr) { return expr.op == op; });
}

RuleId Builder::declare(std::string name, Location where, bool is_inline) {
  rules_.rules.push_back({std::move(name), nothing(), is_inline, std::move(where)});
  return static_cast<RuleId>(rules_.rules.size() - 1);
}

ExprId Builder::terminal(const Terminal& terminal) {
  const std::uint64_t hash = hash_mix(std::hash<std::string>{}(terminal.text),
                                      2 * static_cast<unsigned>(terminal.kind) + terminal.reversed);
  std::optional<TerminalId> id = terminals_.find(hash, [&](TerminalId known) {
    const Terminal& other = rules_.terminals[known];
    return other.kind == terminal.kind && other.reversed == terminal.reversed &&
           other.text == terminal.text;
  });
  if (!id) {
    id = static_cast<TerminalId>(rules_.terminals.size());
    rules_.terminals.push_back(terminal);
    terminals_.add(hash, *id);
  }
  return add({.op = Op::Terminal, .symbol = *id});
}

ExprId Builder::repetition(ExprId child, std::uint32_t min, std::uint32_t max) {
  if (max == 0) return empty();
  if (min == 1 && max == 1) return child;
  return add({.op = Op::Repetition, .min = min, .max = max, .children = {child}});
}

ExprId Builder::cost(ExprId child, double cost) {
  return cost == 0 ? child : add({.op = Op::Cost, .cost = cost, .children = {child}});
}

ExprId Builder::join(Op op, std::vector<ExprId> parts) {
  return parts.size() == 1 ? parts.front() : add({.op = op, .children = std::move(parts)});
}

ExprId Builder::add(Expr expr) {
  const std::uint64_t hash = hash_of(expr);
  if (const auto known = exprs_.find(hash, [&](ExprId id) { return rules_.exprs[id] == expr; })) {
    return *known;
  }
  if (rules_.exprs.size() == kMaxExpressions) {
    throw LimitError(
        fmt::format("the grammar expands to more than {} expressions", kMaxExpressions));
  }
  constexpr std::size_t kBytesForExpression = 192;  // With its share of the indexes and terminals.
  MemoryAllowance::spend(kBytesForExpression + expr.children.size() * sizeof(ExprId));
  const auto id = static_cast<ExprId>(rules_.exprs.size());
  rules_.exprs.push_back(std::move(expr));
  exprs_.add(hash, id);
  return id;
}

Rules Builder::finish(RuleId start, SearchDefaults defaults) && {
  rules_.start = start;
  rules_.defaults = defaults;
  drop_unreachable(rules_);
  return std::move(rules_);
}

}  // namespace gramatrix::grammar
