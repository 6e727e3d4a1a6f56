#include "tests/weights/naive_weights.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace gramatrix::testing {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;

/// The lowest few costs, ascending.
struct CheapestCosts {
  using Value = std::vector<double>;
  std::size_t count;

  static Value of_cost(double cost) { return {cost}; }
  static bool agree(const Value& a, const Value& b) { return a == b; }
  Value plus(Value a, const Value& b) const {
    a.insert(a.end(), b.begin(), b.end());
    std::ranges::sort(a);
    a.resize(std::min(a.size(), count));
    return a;
  }
  Value times(const Value& a, const Value& b) const {
    Value sums;
    for (const double x : a) {
      for (const double y : b) sums.push_back(x + y);
    }
    return plus(std::move(sums), {});
  }
  static Value within(Value costs, double budget) {
    std::erase_if(costs, [&](double cost) { return cost > budget + 1e-9; });
    return costs;
  }
};

struct Probability {
  using Value = double;

  static Value of_cost(double cost) { return std::exp2(-cost); }
  static bool agree(Value a, Value b) { return a == b || std::abs(a - b) < 1e-13 * a; }
  static Value plus(Value a, Value b) { return a + b > 1e60 ? HUGE_VAL : a + b; }
  static Value times(Value a, Value b) { return a == 0 || b == 0 ? 0 : a * b; }
  static Value within(Value value, double /*budget*/) { return value; }
};

template <typename Semiring>
class NaiveTable {
 public:
  using Value = typename Semiring::Value;

  NaiveTable(const grammar::Rules& rules, std::string_view text, Semiring semiring)
      : rules_(rules), text_(text), semiring_(semiring), side_(text.size() + 1) {
    for (ExprId id = 0; id < rules.exprs.size(); ++id) {
      const Expr& expr = rules.exprs[id];
      const std::size_t copies = expr.max == grammar::kUnbounded ? expr.min + 1 : expr.max;
      const std::size_t tails = expr.op == Op::Repetition ? copies : expr.children.size();
      tables_.emplace_back(tails + 1, std::vector<Value>(side_ * side_));
    }
  }

  std::optional<Value> whole_text() {
    constexpr int kMostRounds = 300;
    for (std::size_t length = 0; length < side_; ++length) {
      for (std::size_t i = 0; i + length < side_; ++i) {
        for (int round = 0; sweep(i, i + length); ++round) {
          if (round == kMostRounds) return std::nullopt;
        }
      }
    }
    return of_rule(rules_.start, 0, text_.size());
  }

 private:
  /// Of a sequence or repetition without its first `skipped` items, or of any whole expression.
  Value& at(ExprId id, std::size_t i, std::size_t j, std::size_t skipped = 0) {
    return tables_[id][skipped][i * side_ + j];
  }

  Value of_rule(grammar::RuleId rule, std::size_t i, std::size_t j) {
    return semiring_.within(at(rules_.rules[rule].body, i, j), rules_.rules[rule].max_cost);
  }

  bool sweep(std::size_t i, std::size_t j) {
    bool changed = false;
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      const bool is_row =
          rules_.exprs[id].op == Op::Sequence || rules_.exprs[id].op == Op::Repetition;
      for (std::size_t skipped = is_row ? tables_[id].size() : 1; skipped-- > 0;) {
        Value value = is_row ? of_row(id, i, j, skipped) : of_other(rules_.exprs[id], i, j);
        changed |= !semiring_.agree(value, at(id, i, j, skipped));
        at(id, i, j, skipped) = std::move(value);
      }
    }
    return changed;
  }

  Value of_row(ExprId id, std::size_t i, std::size_t j, std::size_t skipped) {
    const Expr& expr = rules_.exprs[id];
    const bool repeats = expr.op == Op::Repetition;
    const std::size_t least = repeats ? expr.min : expr.children.size();
    Value sum = i == j && skipped >= least ? semiring_.of_cost(0) : Value{};
    if (skipped + 1 == tables_[id].size()) return sum;
    const bool loops = repeats && expr.max == grammar::kUnbounded && skipped == least;
    for (std::size_t k = i; k <= j; ++k) {
      const Value& head = at(expr.children[repeats ? 0 : skipped], i, k);
      const Value& tail = at(id, k, j, loops ? skipped : skipped + 1);
      if (head != Value{} && tail != Value{})
        sum = semiring_.plus(sum, semiring_.times(head, tail));
    }
    return sum;
  }

  Value of_other(const Expr& expr, std::size_t i, std::size_t j) {
    if (expr.op == Op::Reference) return of_rule(expr.symbol, i, j);
    if (expr.op == Op::Terminal) {
      const grammar::Terminal& terminal = rules_.terminals[expr.symbol];
      const bool is_any = terminal.kind == grammar::Terminal::Kind::Any;
      return j == i + 1 && (is_any || terminal.text[0] == text_[i]) ? semiring_.of_cost(0)
                                                                    : Value{};
    }
    Value value = expr.op == Op::Choice ? Value{} : semiring_.of_cost(expr.cost);
    for (const ExprId child : expr.children) {
      value = expr.op == Op::Choice ? semiring_.plus(value, at(child, i, j))
                                    : semiring_.times(value, at(child, i, j));
    }
    return value;
  }

  const grammar::Rules& rules_;
  std::string_view text_;
  Semiring semiring_;
  std::size_t side_;
  std::vector<std::vector<std::vector<Value>>> tables_;
};

}  // namespace

std::vector<double> naive_cheapest(const grammar::Rules& rules, std::string_view text,
                                   std::size_t count) {
  return NaiveTable(rules, text, CheapestCosts{count}).whole_text().value();
}

std::optional<double> naive_inside(const grammar::Rules& rules, std::string_view text) {
  const std::optional<double> sum = NaiveTable(rules, text, Probability{}).whole_text();
  return sum ? std::optional(-std::log2(*sum)) : std::nullopt;
}

// Eighths add up without rounding, so ties are real ties.
std::string random_weighted_grammar(std::mt19937& random, const GrammarShape& shape) {
  const auto eighths = [&](int least, int most) {
    return (least + static_cast<int>(random() % (most - least + 1))) / 8.0;
  };
  std::istringstream lines(random_grammar(random, shape));
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    const std::size_t body = line.find(": ") + 2;
    text += line.substr(0, body) + "(";
    int depth = 0;
    for (std::size_t at = body; at < line.size(); ++at) {
      depth += static_cast<int>(line[at] == '(') - static_cast<int>(line[at] == ')');
      if (line[at] == '|' && depth == 0) {
        text += fmt::format(")@{} | (", eighths(0, 40));
      } else if (line[at] == '\'') {
        text += fmt::format("({}@{})", line.substr(at, 3), random() % 2 * eighths(-8, 8));
        at += 2;
      } else {
        text += line[at];
      }
    }
    text += fmt::format(")@{}\n", eighths(0, 40));
  }
  return text;
}

}  // namespace gramatrix::testing
