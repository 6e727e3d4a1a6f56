#include "tests/paths/naive_costs.hpp"

#include <algorithm>

namespace gramatrix::testing {
namespace {

using grammar::kInfiniteCost;
using grammar::Op;

/// Evaluates the rules over and over, as matrices over (min, +), until nothing changes.
class TropicalEvaluator {
 public:
  TropicalEvaluator(const grammar::Rules& rules, std::uint32_t vertices,
                    const std::vector<WeightedEdge>& edges)
      : rules_(rules), size_(vertices), edges_(edges), known_(rules.exprs.size(), nothing()) {}

  Costs run() {
    // No cheapest derivation in these small cases is nearly so deep. What falls later has no least.
    constexpr int kRoundsToSettle = 100;
    bool changed = true;
    for (int round = 0; changed; ++round) {
      changed = false;
      for (grammar::ExprId id = 0; id < known_.size(); ++id) {
        const Matrix value = evaluate(id);
        for (std::size_t i = 0; i < value.size(); ++i) {
          if (value[i] >= known_[id][i]) continue;
          const bool is_endless = known_[id][i] != kInfiniteCost && round > kRoundsToSettle;
          known_[id][i] = is_endless ? -kInfiniteCost : value[i];
          changed = true;
        }
      }
    }
    Costs costs;
    const Matrix& start = known_[rules_.start_body()];
    for (std::uint32_t i = 0; i < start.size(); ++i) {
      if (start[i] != kInfiniteCost) costs[{i / size_, i % size_}] = start[i];
    }
    return costs;
  }

 private:
  using Matrix = std::vector<double>;

  Matrix nothing() const { return Matrix(std::size_t{size_} * size_, kInfiniteCost); }

  Matrix diagonal(double cost) const {
    Matrix result = nothing();
    for (std::uint32_t v = 0; v < size_; ++v) result[v * size_ + v] = cost;
    return result;
  }

  static Matrix either(Matrix a, const Matrix& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] = std::min(a[i], b[i]);
    return a;
  }

  Matrix product(const Matrix& a, const Matrix& b) const {
    Matrix result = nothing();
    for (std::uint32_t i = 0; i < a.size(); ++i) {
      for (std::uint32_t to = 0; a[i] != kInfiniteCost && to < size_; ++to) {
        const double rest = b[i % size_ * size_ + to];
        double& least = result[i - i % size_ + to];
        if (rest != kInfiniteCost) least = std::min(least, a[i] + rest);
      }
    }
    return result;
  }

  Matrix edges_of(const grammar::Terminal& terminal) const {
    Matrix result = nothing();
    for (const WeightedEdge& edge : edges_) {
      if (terminal.kind != grammar::Terminal::Kind::Any && edge.label != terminal.text) continue;
      double& least =
          result[terminal.reversed ? edge.to * size_ + edge.from : edge.from * size_ + edge.to];
      least = std::min(least, edge.weight);
    }
    return result;
  }

  Matrix evaluate(grammar::ExprId id) const {
    const grammar::Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return edges_of(rules_.terminals[expr.symbol]);
    if (expr.op == Op::Reference) return known_[rules_.rules[expr.symbol].body];
    Matrix result = expr.op == Op::Choice ? nothing() : diagonal(expr.cost);
    if (expr.op != Op::Repetition) {
      for (const grammar::ExprId child : expr.children) {
        result =
            expr.op == Op::Choice ? either(result, known_[child]) : product(result, known_[child]);
      }
      return result;
    }
    const Matrix& once = known_[expr.children[0]];
    for (std::uint32_t i = 0; i < expr.min; ++i) result = product(result, once);
    if (expr.max == grammar::kUnbounded) return either(result, product(known_[id], once));
    for (std::uint32_t i = expr.min; i < expr.max; ++i)
      result = either(result, product(result, once));
    return result;
  }

  const grammar::Rules& rules_;
  std::uint32_t size_;
  const std::vector<WeightedEdge>& edges_;
  std::vector<Matrix> known_;  ///< By expression.
};

}  // namespace

Costs naive_least_costs(const grammar::Rules& rules, std::uint32_t vertices,
                        const std::vector<WeightedEdge>& edges) {
  return TropicalEvaluator(rules, vertices, edges).run();
}

}  // namespace gramatrix::testing
