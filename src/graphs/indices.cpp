#include "graphs/indices.hpp"

#include <algorithm>

#include "graphs/terminals.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::RuleId;

class IndexExpander {
 public:
  IndexExpander(const grammar::Rules& rules, const Graph& graph)
      : rules_(rules),
        binding_(rules.terminals, graph.labels()),
        open_(open_indices(rules)),
        // One more index, which no edge has, lets `call_i? ret_i?` match without any.
        count_(binding_.indices().size() + 1),
        closed_(rules.exprs.size()),
        fixed_(rules.exprs.size()) {}

  grammar::Rules run() && {
    for (const grammar::Rule& rule : rules_.rules) {
      const std::uint32_t copies = is_indexed(rule.name) ? count_ : 1;
      first_copy_.push_back(static_cast<RuleId>(builder_.rules().rules.size()));
      for (std::uint32_t index = 0; index < copies; ++index) {
        builder_.declare(is_indexed(rule.name) ? spelled(rule.name, index) : rule.name, rule.where,
                         rule.is_inline);
      }
    }
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) expand(id);
    for (RuleId rule = 0; rule < rules_.rules.size(); ++rule) define(rule);
    RuleId start = first_copy_[rules_.start];
    if (is_indexed(rules_.rules[rules_.start].name)) {
      start = builder_.declare("start", {}, true);
      builder_.define(start, any_of(copies_of(rules_.start)));
    }
    return std::move(builder_).finish(start);
  }

 private:
  std::string spelled(const std::string& name, std::uint32_t index) const {
    const bool real = index < binding_.indices().size();
    return name.substr(0, name.size() - 1).append(real ? binding_.indices()[index] : "none");
  }

  std::vector<ExprId> copies_of(RuleId rule) {
    std::vector<ExprId> copies(count_);
    for (std::uint32_t i = 0; i < count_; ++i)
      copies[i] = builder_.reference(first_copy_[rule] + i);
    return copies;
  }

  ExprId any_of(std::vector<ExprId> parts) {
    std::erase(parts, builder_.nothing());
    std::ranges::sort(parts);
    parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    return builder_.choice(std::move(parts));
  }

  /// The expression with its open children at `index`.
  ExprId with_index(Expr expr, std::uint32_t index) {
    for (ExprId& child : expr.children)
      child = open_[child] ? fixed_[child][index] : closed_[child];
    const bool blocked =
        expr.op == Op::Sequence && std::ranges::count(expr.children, builder_.nothing()) != 0;
    return blocked ? builder_.nothing() : builder_.add(std::move(expr));
  }

  void expand_terminal(ExprId id) {
    grammar::Terminal terminal = rules_.terminals[rules_.exprs[id].symbol];
    if (!open_[id]) {
      closed_[id] = builder_.terminal(terminal);
      return;
    }
    const std::string name = terminal.text;
    terminal.kind = grammar::Terminal::Kind::Literal;
    fixed_[id].assign(count_, builder_.nothing());
    for (const Binding::Match match : binding_.matches(rules_.exprs[id].symbol)) {
      terminal.text = spelled(name, match.index);
      fixed_[id][match.index] = builder_.terminal(terminal);
    }
    closed_[id] = any_of(fixed_[id]);
  }

  void expand(ExprId id) {
    Expr expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return expand_terminal(id);
    if (expr.op == Op::Reference) {
      if (open_[id]) fixed_[id] = copies_of(expr.symbol);
      closed_[id] = open_[id] ? any_of(fixed_[id]) : builder_.reference(first_copy_[expr.symbol]);
      return;
    }
    const bool ties = expr.op == Op::Sequence &&
                      std::ranges::count_if(expr.children, [&](ExprId c) { return open_[c]; }) > 1;
    if (open_[id] || ties) {
      for (std::uint32_t i = 0; i < count_; ++i) fixed_[id].push_back(with_index(expr, i));
    }
    for (ExprId& child : expr.children) child = closed_[child];
    closed_[id] = ties ? any_of(fixed_[id]) : builder_.add(std::move(expr));
  }

  void define(RuleId rule) {
    const ExprId body = rules_.rules[rule].body;
    if (!is_indexed(rules_.rules[rule].name))
      return builder_.define(first_copy_[rule], closed_[body]);
    for (std::uint32_t index = 0; index < count_; ++index) {
      std::vector<ExprId> parts = {body};
      if (rules_.exprs[body].op == Op::Choice) parts = rules_.exprs[body].children;
      for (ExprId& part : parts) part = fixed_[part].empty() ? closed_[part] : fixed_[part][index];
      builder_.define(first_copy_[rule] + index, any_of(std::move(parts)));
    }
  }

  const grammar::Rules& rules_;
  Binding binding_;
  std::vector<bool> open_;
  std::uint32_t count_;
  grammar::Builder builder_;
  std::vector<RuleId> first_copy_;
  std::vector<ExprId> closed_;              ///< Each expression with any index.
  std::vector<std::vector<ExprId>> fixed_;  ///< Each one that is open or ties, for each index.
};

}  // namespace

std::vector<bool> open_indices(const grammar::Rules& rules) {
  std::vector<bool> open(rules.exprs.size());
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    const Expr& expr = rules.exprs[id];
    const auto parts = std::ranges::count_if(expr.children, [&](ExprId c) { return open[c]; });
    if (expr.op == Op::Terminal) open[id] = is_indexed(rules.terminals[expr.symbol]);
    if (expr.op == Op::Reference) open[id] = is_indexed(rules.rules[expr.symbol].name);
    if (expr.op == Op::Choice) open[id] = parts > 0;
    if (expr.op == Op::Sequence || expr.op == Op::Cost) open[id] = parts == 1;
    if (expr.op == Op::Repetition) open[id] = parts == 1 && expr.max == 1;
  }
  return open;
}

grammar::Rules expand_indices(const grammar::Rules& rules, const Graph& graph) {
  const auto indexed = [](const grammar::Terminal& terminal) { return is_indexed(terminal); };
  if (std::ranges::none_of(rules.terminals, indexed)) return rules;
  return IndexExpander(rules, graph).run();
}

}  // namespace gramatrix::graphs
