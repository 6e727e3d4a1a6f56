#include "derive/lowering.hpp"

#include <algorithm>
#include <array>

namespace gramatrix::derive {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;

std::uint32_t clamp_length(std::uint64_t length) { return std::min<std::uint64_t>(length, kNone); }

}  // namespace

BinaryForm::Lowering::Lowering(BinaryForm& form, const Context& context)
    : form_(form),
      rules_(form.grammar_.rules),
      lengths_(grammar::lengths(rules_)),
      nullable_(grammar::nullable(rules_)),
      of_expr_(rules_.exprs.size(), kNone),
      of_rule_(rules_.rules.size(), kNone),
      tails_(context, "the grammar") {}

void BinaryForm::Lowering::run() {
  part_of_rule(rules_.start);
  while (!pending_.empty()) {
    const Pending next = pending_.back();
    pending_.pop_back();
    rule_ = form_.parts_[next.part].rule;
    define(next);
  }
}

BinaryForm::Lowering::Element BinaryForm::Lowering::element(ExprId id) const {
  double cost = 0;
  for (; rules_.exprs[id].op == Op::Cost; id = rules_.exprs[id].children[0]) {
    cost += rules_.exprs[id].cost;
  }
  return {id, cost};
}

bool BinaryForm::Lowering::is_letter(ExprId id) const {
  return rules_.exprs[element(id).expr].op == Op::Terminal;
}

PartId BinaryForm::Lowering::declare(ExprId id, Part part) {
  // Knowing exactly what can be empty keeps every negation out of the cycles on one span.
  part.min_length = std::max(nullable_[id] ? 0U : 1U, clamp_length(lengths_[id].min));
  part.max_length = clamp_length(lengths_[id].max);
  pending_.push_back({form_.parts_.push_back(part), id});
  return pending_.back().part;
}

PartId BinaryForm::Lowering::part_of_rule(grammar::RuleId rule) {
  if (of_rule_[rule] != kNone) return of_rule_[rule];
  const grammar::Rule& written = rules_.rules[rule];
  const bool is_hidden =
      written.is_inline && rule != rules_.start && written.max_cost == kInfiniteCost;
  const Part::Role role = is_hidden ? Part::Role::Hidden : Part::Role::Rule;
  return of_rule_[rule] =
             declare(written.body, {.budget = written.max_cost, .rule = rule, .role = role});
}

PartId BinaryForm::Lowering::part_of(ExprId id) {
  const Expr& expr = rules_.exprs[id];
  if (expr.op == Op::Reference) return part_of_rule(expr.symbol);
  if (of_expr_[id] != kNone) return of_expr_[id];
  const Part::Role role = expr.op == Op::Negation ? Part::Role::Negation : Part::Role::Hidden;
  return of_expr_[id] = declare(id, {.rule = rule_, .role = role});
}

/// Makes a part of `ways`, under the number `self` if it has one already.
PartId BinaryForm::Lowering::part_with(std::span<const Way> ways, PartId self) {
  if (self == kNone) self = form_.parts_.push_back({.rule = rule_});
  Part& part = form_.parts_[self];
  part.min_length = std::ranges::min(ways, {}, &Way::min_length).min_length;
  part.max_length = std::ranges::max(ways, {}, &Way::max_length).max_length;
  set_ways(self, ways);
  return self;
}

void BinaryForm::Lowering::set_ways(PartId part, std::span<const Way> ways) {
  form_.parts_[part].first_way = form_.ways_.size();
  for (const Way& way : ways) form_.ways_.push_back(way);
  form_.parts_[part].end_way = form_.ways_.size();
}

void BinaryForm::Lowering::define(Pending pending) {
  const Expr& expr = rules_.exprs[pending.expr];
  const bool is_itself = of_expr_[pending.expr] == pending.part;
  if (expr.op == Op::Repetition && is_itself) return define_repetition(pending.part, expr);
  std::vector<Way> ways;
  if (expr.op == Op::Choice) {
    for (const ExprId child : expr.children) ways.push_back(way_of(child));
  } else if (expr.op == Op::Conjunction) {
    ways.push_back(conjunction(expr));
  } else if (expr.op == Op::Negation && is_itself) {
    ways.push_back(
        {.first = part_of(expr.children[0]), .max_length = kNone, .kind = Way::Kind::Negation});
  } else {
    ways.push_back(way_of(pending.expr));
  }
  set_ways(pending.part, ways);
}

/// A chain with a link for each copy, built from its end. An unbounded one ends in a loop.
void BinaryForm::Lowering::define_repetition(PartId self, const Expr& repetition) {
  const ExprId copy = repetition.children[0];
  const bool loops = repetition.max == grammar::kUnbounded;
  const std::uint32_t optional = loops ? 1 : repetition.max - repetition.min;
  const std::uint32_t links = optional + repetition.min;
  if (links == 0) part_with(std::array{Way{}}, self);
  PartId rest = kNone;
  for (std::uint32_t i = 0; i < links; ++i) {
    const PartId part = i + 1 == links ? self : form_.parts_.push_back({.rule = rule_});
    if (i == 0 && loops) {
      form_.parts_[part].max_length = kNone;
      rest = part;
    }
    Way more = link(copy, rest);
    if (i < optional) more.kind = Way::Kind::OptionalCopy;
    const std::array ways = {Way{}, more};
    rest = part_with(std::span(ways).subspan(i < optional ? 0 : 1), part);
    if (rules_.exprs[copy].op == Op::Terminal) form_.parts_[part].run = rules_.exprs[copy].symbol;
  }
}

Way BinaryForm::Lowering::conjunction(const Expr& expr) {
  const auto conjunct = [&](ExprId id) {
    return declare(id, {.rule = rule_, .role = Part::Role::Conjunct});
  };
  Way way{.second = conjunct(expr.children.back()), .kind = Way::Kind::Conjunction};
  for (std::size_t i = expr.children.size() - 1; i-- > 0;) {
    way.first = conjunct(expr.children[i]);
    const Part &first = form_.parts_[way.first], &second = form_.parts_[way.second];
    way.min_length = std::max(first.min_length, second.min_length);
    way.max_length = std::min(first.max_length, second.max_length);
    if (i > 0) way.second = part_with({&way, 1});
  }
  return way;
}

Way BinaryForm::Lowering::way_of(ExprId id) {
  const auto [bare, cost] = element(id);
  const Expr& expr = rules_.exprs[bare];
  if (expr.op != Op::Sequence) return link(id, kNone);
  Way way = row(expr.children);
  way.cost += cost;
  if (expr.children.size() >= 3 && is_letter(expr.children.front()) &&
      is_letter(expr.children.back())) {
    way.enclosure = bare;
  }
  return way;
}

Way BinaryForm::Lowering::row(std::span<const ExprId> items) {
  Way way{.terminals = form_.terminals_.size()};
  while (way.lead < items.size() && is_letter(items[way.lead])) ++way.lead;
  while (way.lead + way.trail < items.size() && is_letter(items[items.size() - 1 - way.trail])) {
    ++way.trail;
  }
  for (const std::span<const ExprId> letters : {items.first(way.lead), items.last(way.trail)}) {
    for (const ExprId letter : letters) {
      way.cost += element(letter).cost;
      form_.terminals_.push_back(rules_.exprs[element(letter).expr].symbol);
    }
  }
  const std::span<const ExprId> middle =
      items.subspan(way.lead, items.size() - way.lead - way.trail);
  if (middle.empty()) return measured(way);
  way.cost += element(middle[0]).cost;
  way.first = part_of(element(middle[0]).expr);
  if (middle.size() == 1) return measured(way);
  way.cost += element(middle.back()).cost;
  way.second = part_of(element(middle.back()).expr);
  for (std::size_t i = middle.size() - 1; i-- > 1;) {
    const auto [tail, is_new] = tails_.insert({middle[i], way.second, 0});
    if (is_new) tail_parts_.push_back(part_with(std::array{link(middle[i], way.second)}));
    way.second = tail_parts_[tail];
  }
  return measured(way);
}

/// `head`, and then `rest` unless that is kNone.
Way BinaryForm::Lowering::link(ExprId head, PartId rest) {
  const auto [bare, cost] = element(head);
  if (!is_letter(bare)) return measured({.cost = cost, .first = part_of(bare), .second = rest});
  const std::uint32_t terminal = form_.terminals_.push_back(rules_.exprs[bare].symbol);
  return measured({.cost = cost, .first = rest, .terminals = terminal, .lead = 1});
}

Way BinaryForm::Lowering::measured(Way way) const {
  std::uint64_t least = way.lead + way.trail, most = least;
  for (const PartId child : {way.first, way.second}) {
    if (child == kNone) continue;
    least += form_.parts_[child].min_length;
    most += form_.parts_[child].max_length;
  }
  way.min_length = clamp_length(least);
  way.max_length = clamp_length(most);
  return way;
}

}  // namespace gramatrix::derive
