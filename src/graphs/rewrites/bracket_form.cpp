#include "graphs/rewrites/bracket_form.hpp"

#include <algorithm>
#include <optional>

#include "grammar/rewrite.hpp"
#include "graphs/indices.hpp"
#include "graphs/rewrites/recursion.hpp"
#include "graphs/rewrites/terms.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::Op;

/// Copies a grammar into `Terms`, making a tied bracket of each pair of terminals with one index.
class TieImporter {
 public:
  TieImporter(const grammar::Rules& rules, std::vector<bool> open, LongTies long_ties)
      : rules_(rules), open_(std::move(open)), long_ties_(long_ties), image_(rules.exprs.size()) {}

  /// Nothing if an index is shared by a recursive rule, or by more than two edges that may not be
  /// chained.
  std::optional<Terms> run() && {
    for (RuleId rule = 0; rule < rules_.rules.size(); ++rule) terms_.declare();
    std::vector<std::pair<RuleId, ExprId>> ties;
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      Expr expr = rules_.exprs[id];
      if (expr.op == Op::Terminal) {
        image_[id] = terms_.terminal(rules_.terminals[expr.symbol]);
      } else if (expr.op == Op::Sequence && count_open(expr.children) > 1) {
        ties.emplace_back(terms_.declare(), id);  // Its parts may lie in rules not yet copied.
        image_[id] = terms_.reference(ties.back().first);
      } else {
        for (ExprId& child : expr.children) child = image_[child];
        image_[id] = terms_.add(std::move(expr));
      }
    }
    for (RuleId rule = 0; rule < rules_.rules.size(); ++rule) {
      terms_.define(rule, image_[rules_.rules[rule].body]);
    }
    for (const auto& [rule, id] : ties) {
      budget_ = kTieBudget;
      std::vector<ExprId> alternatives;
      for (const Row& row : multiply_out(id)) {
        if (count_open(row) > 2 && long_ties_ == LongTies::Copied) return std::nullopt;
        alternatives.push_back(tie(row));
      }
      if (budget_ <= 0) return std::nullopt;
      terms_.define(rule, terms_.choice(alternatives));
    }
    return std::move(terms_);
  }

 private:
  /// A sequence in which every open part is a terminal.
  using Row = std::vector<ExprId>;

  /// Bounds the work, and so the depth of recursion, for one sequence.
  static constexpr int kTieBudget = 500;

  std::ptrdiff_t count_open(const std::vector<ExprId>& parts) const {
    return std::ranges::count_if(parts, [&](ExprId part) { return open_[part]; });
  }

  std::vector<Row> rows_of_part(ExprId id) {
    if (open_[id] && rules_.exprs[id].op != Op::Terminal) return multiply_out(id);
    return {Row{id}};
  }

  std::vector<Row> multiply_out(ExprId id) {
    if (--budget_ <= 0) return {};
    const Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Sequence) return rows_of_sequence(expr);
    std::vector<ExprId> alternatives = expr.children;
    if (expr.op == Op::Reference) {
      const ExprId body = rules_.rules[expr.symbol].body;
      alternatives = rules_.exprs[body].op == Op::Choice ? rules_.exprs[body].children : Row{body};
    }
    std::vector<Row> rows(expr.op == Op::Repetition && expr.min == 0 ? 1 : 0);
    for (const ExprId part : alternatives) {
      const bool shares = expr.op == Op::Reference && rules_.exprs[part].op == Op::Sequence;
      for (Row& row : shares ? multiply_out(part) : rows_of_part(part))
        rows.push_back(std::move(row));
    }
    return rows;
  }

  std::vector<Row> rows_of_sequence(const Expr& expr) {
    std::vector<Row> rows(1);
    for (const ExprId child : expr.children) {
      std::vector<Row> longer;
      for (const Row& tail : rows_of_part(child)) {
        for (Row row : rows) {
          if (--budget_ <= 0) return {};
          row.insert(row.end(), tail.begin(), tail.end());
          longer.push_back(std::move(row));
        }
      }
      rows = std::move(longer);
    }
    return rows;
  }

  static RuleKind kind_of_tie(bool is_first, bool is_last) {
    if (is_first) return is_last ? RuleKind::TiedBracket : RuleKind::ChainStart;
    return is_last ? RuleKind::ChainEnd : RuleKind::ChainMiddle;
  }

  /// Each open terminal but the first closes a bracket around what stands before it.
  ExprId tie(const Row& row) {
    const std::ptrdiff_t steps = count_open(row);
    std::vector<ExprId> parts;
    std::size_t inner_start = 0;
    for (std::ptrdiff_t step = 0; const ExprId id : row) {
      if (open_[id] && ++step > 1) {
        const ExprId inner = terms_.sequence({parts.begin() + inner_start, parts.end()});
        const ExprId open = step == 2 ? parts[--inner_start] : terms_.empty();
        parts.resize(inner_start);
        parts.push_back(
            terms_.bracket(open, inner, image_[id], kind_of_tie(step == 2, step == steps)));
      } else {
        parts.push_back(image_[id]);
      }
      if (open_[id]) inner_start = parts.size();
    }
    return terms_.sequence(parts);
  }

  const grammar::Rules& rules_;
  std::vector<bool> open_;
  LongTies long_ties_;
  std::vector<ExprId> image_;
  Terms terms_;
  int budget_ = 0;
};

BracketForm simplified(Terms terms, RuleId start) {
  const RuleId top = terms.declare();
  terms.define(top, terms.reference(start));
  remove_recursion(terms, top);
  return std::move(terms).finish(top);
}

/// The terminals of an opening or closing step.
std::vector<grammar::TerminalId> terminals_of_step(const grammar::Rules& rules,
                                                   grammar::ExprId id) {
  const grammar::Expr& expr = rules.exprs[id];
  if (expr.op == grammar::Op::Terminal) return {expr.symbol};
  std::vector<grammar::TerminalId> terminals = expr.children;
  for (auto& child : terminals) child = rules.exprs[child].symbol;
  return terminals;
}

}  // namespace

BracketParts BracketForm::parts_of(std::uint32_t box) const {
  if (!is_bracket(box)) return {{}, {}, box, false};
  const std::vector<ExprId>& parts = rules.exprs[rules.rules[box].body].children;
  return {terminals_of_step(rules, parts[0]),
          terminals_of_step(rules, parts[2]),
          rules.exprs[parts[1]].symbol,
          kind(box) != RuleKind::Bracket,
          kind(box) == RuleKind::ChainMiddle || kind(box) == RuleKind::ChainEnd,
          kind(box) == RuleKind::ChainStart || kind(box) == RuleKind::ChainMiddle};
}

BracketForm to_bracket_form(const grammar::Rules& rules, const Graph& graph, LongTies long_ties) {
  const grammar::Rules single = with_one_index_letter(rules, graph);
  if (auto terms = TieImporter(single, open_indices(single), long_ties).run()) {
    return simplified(std::move(*terms), single.start);
  }
  const grammar::Rules plain = expand_indices(single, graph);
  return simplified(*TieImporter(plain, std::vector<bool>(plain.exprs.size()), long_ties).run(),
                    plain.start);
}

grammar::Rules mirrored(const grammar::Rules& rules) {
  return grammar::rewrite(rules, [&](grammar::Builder& builder, Expr expr, ExprId) {
    if (expr.op == Op::Sequence) std::ranges::reverse(expr.children);
    if (expr.op != Op::Terminal) return builder.add(std::move(expr));
    grammar::Terminal terminal = rules.terminals[expr.symbol];
    terminal.reversed = !terminal.reversed;
    return builder.terminal(terminal);
  });
}

}  // namespace gramatrix::graphs
