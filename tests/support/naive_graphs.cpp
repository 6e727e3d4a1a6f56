#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>

#include "tests/support/naive.hpp"

namespace gramatrix::testing {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::Terminal;

/// Evaluates the rules over and over, as relations between vertices, until nothing changes.
class RelationEvaluator {
 public:
  RelationEvaluator(const grammar::Rules& rules, std::uint32_t vertices,
                    const std::vector<NaiveEdge>& edges)
      : rules_(rules), vertices_(vertices), edges_(edges) {
    for (const NaiveEdge& edge : edges) {
      const std::size_t at = edge.label.rfind('_');
      if (at != std::string::npos) indices_.insert(edge.label.substr(at + 1));
    }
  }

  Pairs run() {
    for (std::optional<Known> before; before != known_;) {
      before = known_;
      for (grammar::RuleId rule = 0; rule < rules_.rules.size(); ++rule) update(rule);
    }
    Pairs pairs;
    for (const std::string& index : indices_) add(pairs, of(known_[{rules_.start, index}]));
    return pairs;
  }

 private:
  using Matrix = std::vector<char>;
  using Known = std::map<std::pair<grammar::RuleId, std::string>, Matrix>;

  Matrix of(Matrix matrix) const {
    matrix.resize(std::size_t{vertices_} * vertices_);
    return matrix;
  }

  void add(Pairs& pairs, const Matrix& matrix) const {
    for (std::uint32_t i = 0; i < matrix.size(); ++i) {
      if (matrix[i] != 0) pairs.emplace(i / vertices_, i % vertices_);
    }
  }

  static Matrix either(Matrix a, const Matrix& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] |= b[i];
    return a;
  }

  Matrix identity() const {
    Matrix result = of({});
    for (std::uint32_t v = 0; v < vertices_; ++v) result[v * vertices_ + v] = 1;
    return result;
  }

  Matrix product(const Matrix& a, const Matrix& b) const {
    Matrix result = of({});
    for (std::uint32_t i = 0; i < a.size(); ++i) {
      for (std::uint32_t to = 0; a[i] != 0 && to < vertices_; ++to) {
        result[i - i % vertices_ + to] |= b[i % vertices_ * vertices_ + to];
      }
    }
    return result;
  }

  void update(grammar::RuleId rule) {
    const ExprId body = rules_.rules[rule].body;
    std::vector<ExprId> alternatives = {body};
    if (rules_.exprs[body].op == Op::Choice) alternatives = rules_.exprs[body].children;
    const bool indexed = rules_.rules[rule].name.ends_with("_i");
    const Matrix for_any = indexed ? of({}) : with_any_index(body);
    for (const std::string& index : indices_) {
      Matrix value = for_any;
      for (const ExprId part : alternatives) {
        if (indexed) value = either(value, with_index(part, index));
      }
      known_[{rule, index}] = value;
    }
  }

  int open_parts(const Expr& expr) const {
    return std::ranges::count_if(expr.children, [&](ExprId child) { return is_open(child); });
  }

  /// Whether the expression shares its index with the sequence around it.
  bool is_open(ExprId id) const {
    const Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Reference) return rules_.rules[expr.symbol].name.ends_with("_i");
    if (expr.op == Op::Terminal) {
      const Terminal& terminal = rules_.terminals[expr.symbol];
      return terminal.kind == Terminal::Kind::Name && terminal.text.ends_with("_i");
    }
    if (expr.op == Op::Conjunction || (expr.op == Op::Repetition && expr.max > 1)) return false;
    return expr.op == Op::Choice ? open_parts(expr) > 0 : open_parts(expr) == 1;
  }

  Matrix with_any_index(ExprId id) {
    if (!is_open(id) && open_parts(rules_.exprs[id]) == 0) return with_index(id, "none");
    Matrix result = of({});
    for (const std::string& index : indices_) result = either(result, with_index(id, index));
    return result;
  }

  Matrix edges_of(ExprId id, const std::string& index) const {
    const Terminal& terminal = rules_.terminals[rules_.exprs[id].symbol];
    std::string label = terminal.text;
    if (is_open(id)) label.replace(label.size() - 1, 1, index);
    Matrix result = of({});
    for (const NaiveEdge& edge : edges_) {
      if (terminal.kind != Terminal::Kind::Any && edge.label != label) continue;
      result[terminal.reversed ? edge.to * vertices_ + edge.from
                               : edge.from * vertices_ + edge.to] = 1;
    }
    return result;
  }

  Matrix repeated(const Expr& expr, const Matrix& once) const {
    Matrix result = identity();
    for (std::uint32_t i = 0; i < expr.min; ++i) result = product(result, once);
    for (std::uint32_t i = expr.min; i < expr.max && i - expr.min < vertices_; ++i) {
      result = either(result, product(result, once));
    }
    return result;
  }

  Matrix with_index(ExprId id, const std::string& index) {
    const Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return edges_of(id, index);
    if (expr.op == Op::Reference) return of(known_[{expr.symbol, index}]);
    if (expr.op == Op::Negation) throw std::logic_error("negation has no meaning on a graph");
    const bool shares = expr.op == Op::Sequence || is_open(id);
    Matrix result = expr.op == Op::Sequence ? identity() : of({});
    if (expr.op == Op::Conjunction) std::ranges::fill(result, 1);
    for (const ExprId child : expr.children) {
      const Matrix part =
          shares && is_open(child) ? with_index(child, index) : with_any_index(child);
      if (expr.op == Op::Sequence) {
        result = product(result, part);
      } else if (expr.op == Op::Conjunction) {
        for (std::size_t i = 0; i < result.size(); ++i) result[i] &= part[i];
      } else {
        result = either(result, expr.op == Op::Repetition ? repeated(expr, part) : part);
      }
    }
    return result;
  }

  const grammar::Rules& rules_;
  std::uint32_t vertices_;
  const std::vector<NaiveEdge>& edges_;
  std::set<std::string> indices_ = {"none"};
  Known known_;
};

}  // namespace

Pairs naive_pairs(const grammar::Rules& rules, std::uint32_t vertices,
                  const std::vector<NaiveEdge>& edges) {
  return RelationEvaluator(rules, vertices, edges).run();
}

}  // namespace gramatrix::testing
