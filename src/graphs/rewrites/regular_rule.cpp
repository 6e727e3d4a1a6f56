#include "graphs/rewrites/regular_rule.hpp"

#include <algorithm>
#include <utility>

#include "grammar/finite_automata.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::FiniteAutomaton;
using grammar::Op;
using grammar::StateId;

/// Most recursive rules are not regular, and these limits make the attempt cheap.
constexpr std::uint64_t kLargestRegularBody = 400;
constexpr std::size_t kMostSolutionStates = 12;
constexpr std::size_t kMostSubsets = 200;
constexpr int kMostRounds = 5;

/// Thompson's construction, with `words` in place of the rule. The symbols are expressions.
class Substitution {
 public:
  Substitution(Terms& terms, RuleId rule, const FiniteAutomaton& words)
      : terms_(terms), rule_(rule), words_(words), result_{{{}}} {}

  /// Nothing if the rule lies under a conjunction, or the automaton grows large.
  std::optional<FiniteAutomaton> minimal_automaton(ExprId body) && {
    const StateId end = append(body, 0);
    result_.nodes[end].is_final = true;
    const auto subsets = is_regular_ ? grammar::determinise(result_, kMostSubsets) : std::nullopt;
    return subsets ? std::optional(grammar::minimise(*subsets)) : std::nullopt;
  }

 private:
  StateId new_state() {
    result_.nodes.emplace_back();
    return static_cast<StateId>(result_.nodes.size() - 1);
  }
  StateId join(StateId from, StateId to) {
    result_.nodes[from].empty_moves.push_back(to);
    return to;
  }

  /// Returns the state after the expression. No move leads back to `from`.
  StateId append(ExprId id, StateId from) {
    const Expr expr = terms_[id];
    if (expr.op == Op::Sequence) {
      for (const ExprId part : expr.children) from = append(part, from);
      return from;
    }
    const StateId end = new_state();
    if (expr.op == Op::Choice) {
      for (const ExprId part : expr.children) join(append(part, from), end);
    } else if (expr.op == Op::Repetition) {
      append_repetition(expr, from, end);
    } else if (expr.op == Op::Reference && expr.symbol == rule_) {
      append_words(from, end);
    } else {
      is_regular_ &= !terms_.mentions(id, rule_);
      const StateId before = join(from, new_state());
      result_.nodes[before].transitions.push_back({id, end});
    }
    return end;
  }

  void append_repetition(const Expr& expr, StateId from, StateId end) {
    for (std::uint32_t i = 0; i < expr.min; ++i) from = append(expr.children[0], from);
    if (expr.max == grammar::kUnbounded) {
      from = join(from, new_state());
      join(append(expr.children[0], from), from);
    } else {
      for (std::uint32_t i = expr.min; i < expr.max; ++i) {
        join(from, end);
        from = append(expr.children[0], from);
      }
    }
    join(from, end);
  }

  void append_words(StateId from, StateId end) {
    const auto shift = static_cast<StateId>(result_.nodes.size());
    join(from, shift);
    for (FiniteAutomaton::Node node : words_.nodes) {
      for (grammar::Transition& move : node.transitions) move.target += shift;
      if (std::exchange(node.is_final, false)) node.empty_moves.push_back(end);
      result_.nodes.push_back(std::move(node));
    }
  }

  Terms& terms_;
  RuleId rule_;
  const FiniteAutomaton& words_;
  FiniteAutomaton result_;
  bool is_regular_ = true;
};

/// Minimal automata number their states alike, so they have the same words only if they are equal.
bool same_automaton(const FiniteAutomaton& one, const FiniteAutomaton& other) {
  return std::ranges::equal(one.nodes, other.nodes, [](const auto& a, const auto& b) {
    return a.is_final == b.is_final && a.transitions == b.transitions;
  });
}

/// Eliminates the states from the last to the first. Column `size` stands for acceptance.
ExprId expression_of(const FiniteAutomaton& automaton, Terms& terms) {
  const std::size_t size = automaton.nodes.size();
  std::vector words(size, std::vector(size + 1, terms.nothing()));
  for (std::size_t from = 0; from < size; ++from) {
    if (automaton.nodes[from].is_final) words[from][size] = terms.empty();
    for (const auto [symbol, to] : automaton.nodes[from].transitions) {
      words[from][to] = terms.choice({words[from][to], symbol});
    }
  }
  for (std::size_t gone = size; gone-- > 0;) {
    const ExprId loop = terms.star(std::exchange(words[gone][gone], terms.nothing()));
    for (ExprId& onwards : words[gone]) onwards = terms.sequence({loop, onwards});
    for (std::size_t from = 0; from < gone; ++from) {
      const ExprId into = std::exchange(words[from][gone], terms.nothing());
      for (std::size_t to = 0; to <= size; ++to) {
        words[from][to] = terms.choice({words[from][to], terms.sequence({into, words[gone][to]})});
      }
    }
  }
  return words[0][size];
}

}  // namespace

std::optional<ExprId> regular_solution(Terms& terms, RuleId rule, ExprId body) {
  if (terms.facts(body).size > kLargestRegularBody) return std::nullopt;
  FiniteAutomaton words{{{}}};
  for (int round = 0; round < kMostRounds; ++round) {
    std::optional<FiniteAutomaton> more = Substitution(terms, rule, words).minimal_automaton(body);
    if (!more || more->nodes.size() > kMostSolutionStates) break;
    if (same_automaton(*more, words)) return expression_of(words, terms);
    words = std::move(*more);
  }
  return std::nullopt;
}

}  // namespace gramatrix::graphs
