#include "notations/rule_book.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grammar/names.hpp"
#include "support/text.hpp"

namespace gramatrix::notations {

std::string RuleBook::key_of(std::string_view name) const {
  return names_ == Names::CaseMatters ? std::string(name) : lower_case(name);
}

RuleId RuleBook::rule_for(std::string_view name, const Location& where) {
  const auto [entry, is_new] = by_name_.try_emplace(key_of(name), entries_.size());
  if (is_new) {
    builder_.declare(std::string(name), where);
    entries_.push_back({std::string(name), where});
  }
  return entry->second;
}

ExprId RuleBook::reference(std::string_view name, const Location& where) {
  return builder_.reference(rule_for(name, where));
}

void RuleBook::add_alternative(std::string_view name, const Location& where, ExprId alternative) {
  const RuleId rule = rule_for(name, where);
  if (entries_[rule].alternatives.empty()) {
    entries_[rule] = {std::string(name), where};
    defined_.push_back(rule);
  }
  entries_[rule].alternatives.push_back(alternative);
}

bool RuleBook::defines(std::string_view name) const {
  const auto entry = by_name_.find(key_of(name));
  return entry != by_name_.end() && !entries_[entry->second].alternatives.empty();
}

RuleId RuleBook::start(std::string_view name, const Location& where) const {
  if (defined_.empty()) fail(where, "the grammar has no rules");
  if (name.empty()) return defined_[0];
  if (defines(name)) return by_name_.at(key_of(name));
  fail(where, fmt::format("there is no rule '{}' to start from{}", name,
                          suggestion(name, defined_names())));
}

std::vector<bool> RuleBook::reached_from(RuleId start) const {
  const std::vector<Expr>& exprs = builder_.rules().exprs;
  std::vector<bool> reached(entries_.size()), seen(exprs.size());
  reached[start] = true;
  for (std::vector<ExprId> pending = entries_[start].alternatives; !pending.empty();) {
    const ExprId id = pending.back();
    pending.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    const bool refers = exprs[id].op == Op::Reference;
    if (refers) reached[exprs[id].symbol] = true;
    const auto& parts = refers ? entries_[exprs[id].symbol].alternatives : exprs[id].children;
    pending.insert(pending.end(), parts.begin(), parts.end());
  }
  return reached;
}

std::vector<Rule> RuleBook::undefined(RuleId start) const {
  const std::vector<bool> reached = reached_from(start);
  std::vector<Rule> rules;
  for (RuleId rule = 0; rule < entries_.size(); ++rule) {
    if (!reached[rule] || !entries_[rule].alternatives.empty()) continue;
    rules.push_back(builder_.rules().rules[rule]);
  }
  return rules;
}

void RuleBook::require_defined(RuleId start, std::string_view hint) const {
  const std::vector<Rule> missing = undefined(start);
  if (missing.empty()) return;
  const std::string near = suggestion(missing[0].name, defined_names());
  fail(missing[0].where,
       fmt::format("there is no rule '{}'{}", missing[0].name, near.empty() ? hint : near));
}

void RuleBook::warn_of_unreachable(RuleId start) {
  const std::vector<bool> reached = reached_from(start);
  std::vector<std::string> names;
  Location first;
  for (const RuleId rule : defined_) {
    if (reached[rule] || entries_[rule].where.source != entries_[start].where.source) continue;
    if (names.empty()) first = entries_[rule].where;
    names.push_back(entries_[rule].name);
  }
  if (names.empty()) return;
  builder_.warn(locate(first, "unreachable from the start rule: " + first_few(names)));
}

std::vector<std::string> RuleBook::defined_names() const {
  std::vector<std::string> names;
  names.reserve(defined_.size());
  for (const RuleId rule : defined_) names.push_back(entries_[rule].name);
  return names;
}

Rules RuleBook::finish(RuleId start, SearchDefaults defaults) && {
  for (const RuleId rule : defined_) {
    builder_.define(rule, builder_.choice(entries_[rule].alternatives));
  }
  Rules rules = std::move(builder_).finish(start, defaults);
  for (Rule& rule : rules.rules) {
    const Entry& entry = entries_[by_name_.at(key_of(rule.name))];
    rule.name = entry.name;
    rule.where = entry.where;
    rule.is_inline = entry.alternatives.empty();
  }
  rules.part_names = rules.written_names = defined_names();
  return rules;
}

std::string first_few(const std::vector<std::string>& names) {
  constexpr std::size_t kListed = 5;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kListed); ++i) {
    list += fmt::format("{}'{}'", i == 0 ? "" : ", ", names[i]);
  }
  if (names.size() > kListed) list += fmt::format(" and {} more", names.size() - kListed);
  return list;
}

}  // namespace gramatrix::notations
