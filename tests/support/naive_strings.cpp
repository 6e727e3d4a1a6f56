#include <algorithm>
#include <stdexcept>

#include "tests/support/naive.hpp"

namespace gramatrix::testing {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::Terminal;

/// Decides every expression on every span, shorter spans first. On one span, rules may depend on
/// each other: the answer is the well-founded model, found by alternating least fixed points.
class SpanTable {
 public:
  SpanTable(const grammar::Rules& rules, std::string_view text, std::size_t max_length)
      : rules_(rules), text_(text), lengths_(std::min(max_length, text.size()) + 1) {
    cells_.resize((text.size() + 1) * lengths_ * rules.exprs.size());
    for (std::size_t length = 0; length < lengths_; ++length) {
      for (std::size_t start = 0; start + length <= text.size(); ++start)
        settle(start, start + length);
    }
  }

  bool holds(ExprId id, std::size_t start, std::size_t end) const {
    return cells_[index(start, end) + id] != 0;
  }

 private:
  using Truth = std::vector<char>;

  std::size_t index(std::size_t start, std::size_t end) const {
    return (start * lengths_ + end - start) * rules_.exprs.size();
  }

  void settle(std::size_t start, std::size_t end) {
    Truth assumed(rules_.exprs.size());
    for (std::size_t round = 0; round <= 2 * rules_.exprs.size() + 2; ++round) {
      Truth model = least_model(start, end, assumed);
      if (model == assumed || !rules_.uses(Op::Negation)) return;
      assumed = std::move(model);
    }
    throw std::logic_error("the grammar has no meaning on this span");
  }

  Truth least_model(std::size_t start, std::size_t end, const Truth& assumed) {
    char* const cell = &cells_[index(start, end)];
    std::fill_n(cell, assumed.size(), 0);
    for (bool grew = true; grew;) {
      grew = false;
      for (ExprId id = 0; id < assumed.size(); ++id) {
        if (cell[id] != 0 || !derives(rules_.exprs[id], start, end, assumed)) continue;
        cell[id] = 1;
        grew = true;
      }
    }
    return {cell, cell + assumed.size()};
  }

  bool derives(const Expr& expr, std::size_t start, std::size_t end, const Truth& assumed) const {
    const auto child_holds = [&](ExprId child) { return holds(child, start, end); };
    switch (expr.op) {
      case Op::Terminal:
        return matches(rules_.terminals[expr.symbol], text_.substr(start, end - start));
      case Op::Reference:
        return child_holds(rules_.rules[expr.symbol].body);
      case Op::Choice:
        return std::ranges::any_of(expr.children, child_holds);
      case Op::Conjunction:
      case Op::Cost:
        return std::ranges::all_of(expr.children, child_holds);
      case Op::Negation:
        return assumed[expr.children[0]] == 0;
      case Op::Sequence:
        return in_a_row(expr.children, start, end);
      case Op::Repetition:
        return repeats(expr, start, end);
    }
    return false;
  }

  static bool matches(const Terminal& terminal, std::string_view word) {
    if (terminal.kind == Terminal::Kind::Any) return word.size() == 1;
    if (terminal.kind != Terminal::Kind::Range) return word == terminal.text;
    return word.size() == 1 && word[0] >= terminal.text[0] && word[0] <= terminal.text[1];
  }

  /// The places, counted from `start`, where `next` can end if it begins at one of `places`.
  Truth step(const Truth& places, ExprId next, std::size_t start) const {
    Truth after(places.size());
    for (std::size_t from = 0; from < places.size(); ++from) {
      for (std::size_t to = from; places[from] != 0 && to < places.size(); ++to) {
        if (holds(next, start + from, start + to)) after[to] = 1;
      }
    }
    return after;
  }

  bool in_a_row(const std::vector<ExprId>& parts, std::size_t start, std::size_t end) const {
    Truth places(end - start + 1);
    places[0] = 1;
    for (const ExprId part : parts) places = step(places, part, start);
    return places.back() != 0;
  }

  bool repeats(const Expr& expr, std::size_t start, std::size_t end) const {
    Truth places(end - start + 1);
    places[0] = 1;
    for (std::size_t copies = 0; copies < expr.min || places.back() == 0; ++copies) {
      Truth after = step(places, expr.children[0], start);
      if (copies == expr.max || (copies >= expr.min && after == places)) return false;
      places = std::move(after);
    }
    return true;
  }

  const grammar::Rules& rules_;
  std::string_view text_;
  std::size_t lengths_;
  Truth cells_;
};

}  // namespace

Pairs naive_spans(const grammar::Rules& rules, std::string_view text, std::uint32_t max_length,
                  grammar::RuleId rule) {
  const SpanTable table(rules, text, max_length);
  const ExprId body = rules.rules[rule == grammar::kUnbounded ? rules.start : rule].body;
  Pairs spans;
  for (std::uint32_t start = 0; start <= text.size(); ++start) {
    for (std::uint32_t end = start; end <= text.size() && end - start <= max_length; ++end) {
      if (table.holds(body, start, end)) spans.emplace(start, end);
    }
  }
  return spans;
}

bool naive_accepts(const grammar::Rules& rules, std::string_view text) {
  return SpanTable(rules, text, text.size()).holds(rules.start_body(), 0, text.size());
}

}  // namespace gramatrix::testing
