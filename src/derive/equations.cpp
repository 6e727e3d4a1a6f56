#include "derive/equations.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "support/components.hpp"

namespace gramatrix::derive {
namespace {

/// Gaussian elimination within one strong component. It needs no subtraction: a pivot's own term is
/// removed by going round it any number of times. Invariant: `rows_` and `users_` mention only
/// unknowns that are not yet eliminated, except that a pivot keeps its row for the way back.
template <typename Weight>
class Elimination {
 public:
  Elimination(std::vector<Term>& program, const Context& context)
      : program_(program), context_(context), memory_(context, "the cycles of the grammar") {}

  void add(std::uint32_t unknown, std::uint32_t operand, double cost) {
    constexpr std::size_t kBytesOfAnEntry = 128;
    const auto [entry, is_new] = rows_[unknown].try_emplace(operand, cost);
    if (!is_new) entry->second = Weight::plus(entry->second, cost);
    if (is_new) memory_.resize(memory_.bytes() + kBytesOfAnEntry);
    if (operand != unknown) users_[operand].insert(unknown);
  }

  void run() {
    std::vector<std::pair<std::size_t, std::uint32_t>> pivots;
    // Those with few neighbours go first, since they make the fewest new terms.
    for (const auto& [unknown, row] : rows_) {
      pivots.emplace_back(row.size() * users_[unknown].size(), unknown);
    }
    std::ranges::sort(pivots);
    for (const auto& [neighbours, pivot] : pivots) remove(pivot);
    std::ranges::reverse(pivots);
    for (const auto& [neighbours, pivot] : pivots) {
      for (const auto& [operand, cost] : rows_[pivot]) program_.push_back({pivot, cost, operand});
    }
  }

 private:
  void remove(std::uint32_t pivot) {
    context_.poll();
    std::map<std::uint32_t, double>& row = rows_[pivot];
    if (const auto own = row.extract(pivot)) {
      const double rounds = Weight::rounds(own.mapped());
      if (rounds != kInfiniteCost) program_.push_back({pivot, rounds, pivot});
      for (auto& [operand, cost] : row) cost = Weight::plus(cost, times(cost, rounds));
    }
    for (const auto& [operand, cost] : row) users_[operand].erase(pivot);
    for (const std::uint32_t user : users_[pivot]) {
      const double use = rows_[user].extract(pivot).mapped();
      program_.push_back({user, use, pivot});
      for (const auto& [operand, cost] : row) add(user, operand, times(use, cost));
    }
  }

  std::vector<Term>& program_;
  const Context& context_;
  Reservation memory_;
  std::map<std::uint32_t, std::map<std::uint32_t, double>> rows_;
  std::map<std::uint32_t, std::set<std::uint32_t>> users_;
};

/// The terms that a small change in one unknown passes on, near `values`.
std::vector<Term> derivative(std::span<const Term> terms, const std::vector<double>& values) {
  std::vector<Term> linear;
  const auto add = [&](const Term& term, std::uint32_t operand, double factor) {
    if (factor != kInfiniteCost) linear.push_back({term.unknown, term.cost + factor, operand});
  };
  for (const Term& term : terms) {
    add(term, term.first, term.second == kNone ? 0 : values[term.second]);
    if (term.second != kNone) add(term, term.second, values[term.first]);
  }
  return linear;
}

/// Adds `step` to `values`, and returns the largest share that it has in a finite result.
double take_step(std::vector<double>& values, const std::vector<double>& step) {
  double gain = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (step[i] == kInfiniteCost || values[i] == kDivergent) continue;
    values[i] = Inside::plus(values[i], step[i]);
    gain = std::max(gain, step[i] == kDivergent ? 1 : std::exp2(values[i] - step[i]));
  }
  return gain;
}

}  // namespace

template <typename Weight>
std::vector<Term> eliminate(std::uint32_t unknowns, std::span<const Term> terms,
                            const Context& context) {
  std::vector<std::vector<std::uint32_t>> operands(unknowns);
  for (const Term& term : terms) operands[term.unknown].push_back(term.first);
  const Components components = strong_components(operands);
  std::vector<Term> sorted(terms.begin(), terms.end());
  std::ranges::stable_sort(sorted, {}, [&](const Term& term) {
    return std::pair(components.of[term.unknown], term.unknown);
  });
  std::vector<Term> program;
  for (auto term = sorted.begin(); term != sorted.end();) {
    const std::uint32_t component = components.of[term->unknown];
    Elimination<Weight> cycles(program, context);
    for (; term != sorted.end() && components.of[term->unknown] == component; ++term) {
      if (components.of[term->first] == component) {
        cycles.add(term->unknown, term->first, term->cost);
      } else {
        program.push_back(*term);
      }
    }
    cycles.run();
  }
  return program;
}

template std::vector<Term> eliminate<Least>(std::uint32_t, std::span<const Term>, const Context&);
template std::vector<Term> eliminate<Inside>(std::uint32_t, std::span<const Term>, const Context&);

// Bellman and Ford's rounds. Without a negative cycle no cheapest derivation has an unknown below
// itself, so there are no more rounds than unknowns.
std::optional<std::vector<std::uint32_t>> solve_least(std::span<double> costs,
                                                      std::span<const double> budgets,
                                                      std::span<const Term> terms,
                                                      const Context& context) {
  std::vector<std::uint32_t> lowered_by(costs.size(), kNone);
  for (std::size_t round = 0; round <= costs.size(); ++round) {
    context.poll();
    bool has_fallen = false;
    for (std::uint32_t i = 0; i < terms.size(); ++i) {
      const Term& term = terms[i];
      const double cost =
          term.cost + costs[term.first] + (term.second == kNone ? 0 : costs[term.second]);
      // Rounding must not make a cycle of no cost seem to pay.
      if (cost + kCostTolerance >= costs[term.unknown]) continue;
      if (cost > budgets[term.unknown] + kCostTolerance) continue;
      costs[term.unknown] = cost;
      lowered_by[term.unknown] = i;
      has_fallen = true;
    }
    if (!has_fallen) return lowered_by;
  }
  return std::nullopt;
}

// Newton's method from below (Esparza, Kiefer and Luttenberger). Each step solves the linearised
// equations for what is still missing; what is missing afterwards is the quadratic terms of that
// step alone. So linear equations take one step.
std::vector<double> solve_inside(std::vector<double> constants, std::span<const Term> terms,
                                 const Context& context) {
  const auto unknowns = static_cast<std::uint32_t>(constants.size());
  std::vector<double> values(unknowns, kInfiniteCost);
  std::vector<double> step = std::move(constants);
  const auto add_to = [](double& sum, double cost) { sum = Inside::plus(sum, cost); };
  for (double last_gain = 1;;) {
    for (const Term& term : eliminate<Inside>(unknowns, derivative(terms, values), context)) {
      add_to(step[term.unknown], times(term.cost, step[term.first]));
    }
    const double gain = take_step(values, step);
    // On the edge of diverging, as in x = x^2 / 2 + 1 / 2, each step is half of the last. Rounding
    // would overtake them, but together the rest are one more step.
    if (gain < 0x1p-20 && std::abs(gain / last_gain - 0.5) < 0.01) {
      take_step(values, step);
      return values;
    }
    last_gain = gain;
    std::vector<double> missing(unknowns, kInfiniteCost);
    for (const Term& term : terms) {
      if (term.second == kNone) continue;
      add_to(missing[term.unknown], times(term.cost, times(step[term.first], step[term.second])));
    }
    if (gain < 0x1p-55 || std::ranges::count(missing, kInfiniteCost) == unknowns) return values;
    step = std::move(missing);
  }
}

}  // namespace gramatrix::derive
