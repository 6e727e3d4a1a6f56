#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "grammar/rules.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {

using grammar::ExprId;
using grammar::RuleId;

/// A grammar under rewriting: flattened expressions, what is known about them, and brackets.
/// A bracket `open inner close` is a reference to a rule that hides `inner` from the rewrites.
class Terms {
 public:
  /// Only references to the first so many rules are tracked, and so can be substituted.
  static constexpr RuleId kTrackedRules = 256;

  struct Facts {
    std::uint64_t size = 1;  ///< Written out as a tree.
    std::uint32_t depth = 1;
    std::bitset<kTrackedRules> mentions;
  };

  RuleId declare(RuleKind kind = RuleKind::Box);
  void define(RuleId rule, ExprId body) { builder_.define(rule, body); }
  RuleId rule_count() const { return static_cast<RuleId>(builder_.rules().rules.size()); }
  ExprId body(RuleId rule) const { return builder_.rules().rules[rule].body; }

  bool is_bracket(RuleId rule) const { return kinds_[rule] != RuleKind::Box; }

  /// A copy, because adding expressions moves them.
  grammar::Expr operator[](ExprId id) const { return builder_.rules().exprs[id]; }
  const Facts& facts(ExprId id);
  bool mentions(ExprId id, RuleId rule) { return facts(id).mentions[rule]; }

  /// Whether it is one edge: a terminal, or a choice of them.
  bool is_step(ExprId id) const;

  ExprId terminal(const grammar::Terminal& terminal) { return builder_.terminal(terminal); }
  ExprId reference(RuleId rule) { return builder_.reference(rule); }
  ExprId empty() { return builder_.empty(); }
  ExprId nothing() { return builder_.nothing(); }
  ExprId sequence(const std::vector<ExprId>& parts);
  ExprId choice(const std::vector<ExprId>& parts);
  ExprId star(ExprId part);

  /// Any expression but a terminal, simplified. A cost is dropped.
  ExprId add(grammar::Expr expr);

  ExprId bracket(ExprId open, ExprId inner, ExprId close, RuleKind kind);

  /// Puts each remaining reference that a step follows into a bracket, and writes the brackets out.
  BracketForm finish(RuleId start) &&;

 private:
  struct Bracket {
    RuleId rule;
    RuleId inner;
  };

  bool is_box_reference(ExprId id) const;
  std::vector<ExprId> with_brackets(const std::vector<ExprId>& parts);
  std::vector<RuleKind> kinds_reached_from(RuleId start) const;

  grammar::Builder builder_;
  std::vector<RuleKind> kinds_;
  std::vector<Facts> facts_;
  std::map<std::tuple<ExprId, ExprId, ExprId, RuleKind>, Bracket> brackets_;
};

}  // namespace gramatrix::graphs
