#include "grammar/normal_forms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/rewrite.hpp"
#include "support/text.hpp"

// All three forms come from one construction. Once every sequence is a pair, an expression is a
// Boolean function of atoms (terminals and pairs) over the same span. Written as a disjunction of
// conjunctions, that function is the body of a rule in normal form.
namespace gramatrix::grammar {
namespace {

/// The work allowed, in conjunctions formed. Negation can make their number exponential.
constexpr std::uint64_t kMaxNormalFormWork = 20'000'000;

ExprId repeated_by_doubling(Builder& builder, ExprId part, std::uint32_t times) {
  if (times <= 1) return times == 0 ? builder.empty() : part;
  const ExprId half = repeated_by_doubling(builder, part, times / 2);
  const ExprId twice = builder.sequence({half, half});
  return times % 2 == 0 ? twice : builder.sequence({part, twice});
}

ExprId repetition_as_pairs(Builder& builder, const Expr& expr) {
  const ExprId part = expr.children[0];
  const ExprId needed = repeated_by_doubling(builder, part, expr.min);
  if (expr.min == expr.max) return needed;
  ExprId rest = 0;
  if (expr.max == kUnbounded) {
    const RuleId star = builder.declare("repeat");
    rest = builder.reference(star);
    builder.define(star, builder.choice({builder.sequence({part, rest}), builder.empty()}));
  } else {
    const ExprId optional = builder.choice({part, builder.empty()});
    rest = repeated_by_doubling(builder, optional, expr.max - expr.min);
  }
  return expr.min == 0 ? rest : builder.sequence({needed, rest});
}

/// Leaves no repetition, no cost and no sequence of more than two parts. Each `!x` becomes
/// `(eps | .+) & !x`, so that every conjunction ends up with a positive part.
Rules as_pairs(const Rules& rules) {
  ExprId everything = kUnbounded;
  return rewrite(rules, [&](Builder& builder, Expr expr, ExprId) {
    if (expr.op == Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (expr.op == Op::Cost) return expr.children[0];
    if (expr.op == Op::Repetition) return repetition_as_pairs(builder, expr);
    if (expr.op == Op::Negation) {
      if (everything == kUnbounded) {
        const ExprId any = builder.terminal({.kind = Terminal::Kind::Any});
        everything = repetition_as_pairs(builder, {.max = kUnbounded, .children = {any}});
      }
      return builder.conjunction({everything, builder.add(std::move(expr))});
    }
    if (expr.op != Op::Sequence || expr.children.empty()) return builder.add(std::move(expr));
    ExprId tail = expr.children.back();
    for (std::size_t i = expr.children.size() - 1; i-- > 0;) {
      tail = builder.sequence({expr.children[i], tail});
    }
    return tail;
  });
}

struct Conjunct {
  ExprId atom;
  bool negated = false;

  auto operator<=>(const Conjunct&) const = default;
};
using Alternative = std::vector<Conjunct>;  ///< Sorted.
using Alternatives = std::set<Alternative>;

/// Finds the alternatives of every expression of a grammar in pairs.
class AlternativeFinder {
 public:
  /// Unless `weak`, the empty word is left out of every expression.
  AlternativeFinder(const Rules& rules, bool weak)
      : rules_(rules), weak_(weak), nullable_(nullable(rules)), found_(rules.exprs.size()) {}

  std::vector<Alternatives> run() && {
    for (const auto& stratum : same_span_strata(rules_).members()) {
      for (bool grew = true; grew;) {
        grew = false;
        for (const ExprId id : stratum) grew |= add_all(found_[id], evaluate(id));
      }
    }
    return std::move(found_);
  }

 private:
  void spend(std::uint64_t work) {
    work_ += work;
    if (work_ > kMaxNormalFormWork) throw LimitError("the normal form is too large to build");
  }

  /// Adds `candidate` unless a part of it is an alternative already.
  bool add(Alternatives& to, const Alternative& candidate) {
    spend(candidate.size() == 1 ? 1 : 1 + to.size() / 8);
    const auto is_part = [&](const Alternative& x) { return std::ranges::includes(candidate, x); };
    if (candidate.size() > 1 && std::ranges::any_of(to, is_part)) return false;
    return to.insert(candidate).second;
  }

  bool add_all(Alternatives& to, const Alternatives& more) {
    bool grew = false;
    for (const Alternative& alternative : more) grew |= add(to, alternative);
    return grew;
  }

  /// Whether one atom is a single letter in every alphabet, and the other at least two.
  bool differ_in_length(ExprId letter, ExprId pair) const {
    if (weak_ || rules_.exprs[letter].op != Op::Terminal) return false;
    const Terminal& terminal = rules_.terminals[rules_.exprs[letter].symbol];
    return rules_.exprs[pair].op == Op::Sequence &&
           (terminal.kind != Terminal::Kind::Literal || count_code_points(terminal.text) == 1);
  }

  /// Drops the negations that must hold. Returns false if the alternative never does.
  bool simplify(Alternative& alternative) {
    spend(alternative.size());
    Alternative kept;
    for (const Conjunct& x : alternative) {
      const bool excluded = std::ranges::any_of(alternative, [&](const Conjunct& y) {
        return !y.negated && (differ_in_length(x.atom, y.atom) || differ_in_length(y.atom, x.atom));
      });
      if (!x.negated && excluded) return false;
      if (x.negated && std::ranges::binary_search(alternative, Conjunct{x.atom})) return false;
      if (!excluded) kept.push_back(x);
    }
    alternative = std::move(kept);
    return true;
  }

  Alternatives both(const Alternatives& first, const Alternatives& second) {
    Alternatives result;
    for (const Alternative& x : first) {
      for (const Alternative& y : second) {
        Alternative joined;
        std::ranges::set_union(x, y, std::back_inserter(joined));
        if (simplify(joined)) add(result, joined);
      }
    }
    return result;
  }

  Alternatives complement(const Alternatives& alternatives) {
    Alternatives result = {Alternative{}};
    for (const Alternative& alternative : alternatives) {
      Alternatives one_fails;
      for (const Conjunct& x : alternative)
        one_fails.insert(Alternative{Conjunct{x.atom, !x.negated}});
      result = both(result, one_fails);
    }
    return result;
  }

  Alternatives evaluate(ExprId id) {
    const Expr& expr = rules_.exprs[id];
    const std::vector<ExprId>& parts = expr.children;
    if (expr.op == Op::Reference) return found_[rules_.rules[expr.symbol].body];
    if (expr.op == Op::Negation) return complement(found_[parts[0]]);
    Alternatives result;
    if (expr.op == Op::Choice) {
      for (const ExprId part : parts) add_all(result, found_[part]);
    } else if (expr.op == Op::Conjunction) {
      result = {Alternative{}};
      for (const ExprId part : parts) result = both(result, found_[part]);
    } else if (weak_ || expr.op == Op::Terminal) {
      result.insert(Alternative{Conjunct{id}});
    } else if (!parts.empty()) {
      result.insert(Alternative{Conjunct{id}});
      if (nullable_[parts[0]]) add_all(result, found_[parts[1]]);
      if (nullable_[parts[1]]) add_all(result, found_[parts[0]]);
    }
    return result;
  }

  const Rules& rules_;
  bool weak_;
  std::vector<bool> nullable_;
  std::vector<Alternatives> found_;
  std::uint64_t work_ = 0;
};

/// Writes the start and each operand of a pair as a rule.
class NormalFormWriter {
 public:
  NormalFormWriter(const Rules& rules, bool weak)
      : rules_(rules),
        weak_(weak),
        alternatives_(AlternativeFinder(rules, weak).run()),
        productive_(rules.exprs.size()),
        rule_of_(rules.exprs.size(), kUnbounded) {
    find_productive();
    for (const Rule& rule : rules.rules) {
      if (rule_of_[rule.body] == kUnbounded) declare(rule.body, rule.name, rule.where);
    }
  }

  Rules run() && {
    const ExprId start = rules_.start_body();
    RuleId start_rule = rule_of_[start];
    if (!weak_ && nullable(rules_)[start]) {
      start_rule = builder_.declare(rules_.rules[rules_.start].name);
      std::vector<ExprId> parts = write(start);
      parts.push_back(builder_.empty());
      builder_.define(start_rule, builder_.choice(std::move(parts)));
    }
    while (!unwritten_.empty()) {
      const ExprId id = unwritten_.back();
      unwritten_.pop_back();
      const ExprId body = builder_.choice(write(id));
      builder_.define(rule_of_[id], body);
    }
    return std::move(builder_).finish(start_rule, rules_.defaults);
  }

 private:
  bool may_hold(ExprId atom) const {
    return std::ranges::all_of(rules_.exprs[atom].children,
                               [&](ExprId part) -> bool { return productive_[part]; });
  }

  bool may_hold(const Alternative& alternative) const {
    return std::ranges::all_of(alternative,
                               [&](const Conjunct& x) { return x.negated || may_hold(x.atom); });
  }

  void find_productive() {
    Adjacency users(rules_.exprs.size());
    for (ExprId id = 0; id < users.size(); ++id) {
      for (const Alternative& alternative : alternatives_[id]) {
        for (const Conjunct& x : alternative) {
          for (const ExprId part : rules_.exprs[x.atom].children) users[part].push_back(id);
        }
      }
    }
    iterate_to_fixed_point(users, [&](ExprId id) {
      const auto holds = [&](const Alternative& x) { return may_hold(x); };
      if (productive_[id] || std::ranges::none_of(alternatives_[id], holds)) return false;
      productive_[id] = true;
      return true;
    });
  }

  void declare(ExprId id, std::string name, Location where = {}) {
    rule_of_[id] = builder_.declare(std::move(name), std::move(where));
    unwritten_.push_back(id);
  }

  ExprId reference_to(ExprId id) {
    const Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Reference) id = rules_.rules[expr.symbol].body;
    if (rule_of_[id] == kUnbounded) declare(id, fmt::format("x{}", ++helpers_));
    return builder_.reference(rule_of_[id]);
  }

  ExprId write(const Conjunct& conjunct) {
    const Expr& expr = rules_.exprs[conjunct.atom];
    std::vector<ExprId> pair;
    pair.reserve(2);
    for (const ExprId part : expr.children) pair.push_back(reference_to(part));
    const ExprId atom = expr.op == Op::Terminal ? builder_.terminal(rules_.terminals[expr.symbol])
                                                : builder_.sequence(std::move(pair));
    return conjunct.negated ? builder_.negation(atom) : atom;
  }

  std::vector<ExprId> write(ExprId id) {
    std::vector<ExprId> result;
    for (const Alternative& alternative : alternatives_[id]) {
      if (!may_hold(alternative)) continue;
      std::vector<ExprId> parts;
      for (const Conjunct& x : alternative) {
        if (may_hold(x.atom)) parts.push_back(write(x));
      }
      result.push_back(builder_.conjunction(std::move(parts)));
    }
    return result;
  }

  const Rules& rules_;
  bool weak_;
  std::vector<Alternatives> alternatives_;
  std::vector<bool> productive_;
  std::vector<RuleId> rule_of_;
  std::vector<ExprId> unwritten_;
  unsigned helpers_ = 0;
  Builder builder_;
};

}  // namespace

Rules to_weak_chomsky_form(const Rules& rules) {
  if (rules.uses(Op::Negation)) {
    throw InputError("a grammar with '!' has no weak Chomsky normal form, only a binary one");
  }
  return NormalFormWriter(as_pairs(rules), true).run();
}

Rules to_chomsky_form(const Rules& rules) {
  if (rules.uses(Op::Negation) || rules.uses(Op::Conjunction)) {
    throw InputError("a grammar with '&' or '!' has no Chomsky normal form, only a binary one");
  }
  return to_binary_form(rules);
}

Rules to_binary_form(const Rules& rules) { return NormalFormWriter(as_pairs(rules), false).run(); }

}  // namespace gramatrix::grammar
