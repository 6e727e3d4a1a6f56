#include "graphs/negation/regular_parts.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/limits.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::ExprId;
using grammar::FiniteAutomaton;
using grammar::Op;
using grammar::StateId;

constexpr std::size_t kMostFilterStates = 1 << 14;
constexpr std::size_t kMostFilterMoves = 1 << 22;

[[noreturn]] void fail_as_too_large() {
  throw LimitError("the automaton of a negated part or of a conjunct beside it is too large");
}

}  // namespace

/// Thompson's construction. Laying an expression between two states adds no move into the first
/// and none out of the second. So a rule that recurs only last can be laid once for each state that
/// it ends in, and one that recurs only first once for each that it starts in.
class RegularParts::Thompson {
 public:
  explicit Thompson(RegularParts& parts) : parts_(parts) {}

  FiniteAutomaton build(ExprId id) && {
    nfa_.nodes.resize(2);
    nfa_.nodes[1].is_final = true;
    for (pending_ = {{id, 0, 1}}; !pending_.empty();) {
      parts_.context_.poll();
      const Span span = pending_.back();
      pending_.pop_back();
      lay(span);
      if (++size_ > kMostFilterMoves) fail_as_too_large();
    }
    const std::optional<FiniteAutomaton> dfa = grammar::determinise(nfa_, kMostFilterStates);
    if (!dfa) fail_as_too_large();
    return grammar::minimise(*dfa);
  }

 private:
  struct Span {
    ExprId expr;
    StateId from;
    StateId to;
  };

  StateId add_state() {
    ++size_;
    nfa_.nodes.emplace_back();
    return static_cast<StateId>(nfa_.nodes.size() - 1);
  }
  void link(StateId from, StateId to) { nfa_.nodes[from].empty_moves.push_back(to); }

  void lay(Span span) {
    const grammar::Expr& expr = parts_.rules_.exprs[span.expr];
    switch (expr.op) {
      case Op::Terminal:
        for (const grammar::Letter letter : parts_.classes_.of_terminal[expr.symbol])
          nfa_.nodes[span.from].transitions.push_back({letter, span.to});
        size_ += parts_.classes_.of_terminal[expr.symbol].size();
        return;
      case Op::Reference:
        return lay_rule(span, parts_.rules_.rules[expr.symbol].body);
      case Op::Sequence:
        if (expr.children.empty()) link(span.from, span.to);
        for (const ExprId& child : expr.children) {
          const StateId next = &child == &expr.children.back() ? span.to : add_state();
          pending_.push_back({child, std::exchange(span.from, next), next});
        }
        return;
      case Op::Choice:
      case Op::Cost:
        for (const ExprId child : expr.children) pending_.push_back({child, span.from, span.to});
        return;
      case Op::Repetition:
        return lay_repetition(span, expr);
      case Op::Conjunction:
      case Op::Negation:
        return lay_automaton(span, parts_.automaton_of(span.expr));
    }
  }

  void lay_rule(Span span, ExprId body) {
    const bool by_end = parts_.facts_[parts_.components_.of[span.expr]].recurs_only_last;
    const auto [entry, is_new] = laid_.try_emplace({span.expr, by_end ? span.to : span.from});
    if (is_new) {
      entry->second = add_state();
      pending_.push_back(by_end ? Span{body, entry->second, span.to}
                                : Span{body, span.from, entry->second});
    }
    by_end ? link(span.from, entry->second) : link(entry->second, span.to);
  }

  void lay_repetition(Span span, const grammar::Expr& expr) {
    const bool loops = expr.max == grammar::kUnbounded;
    for (std::uint32_t copy = 0; copy < (loops ? expr.min : expr.max); ++copy) {
      if (copy >= expr.min) link(span.from, span.to);
      const StateId next = copy + 1 == expr.max ? span.to : add_state();
      pending_.push_back({expr.children[0], std::exchange(span.from, next), next});
    }
    if (!loops) return;
    const StateId before = add_state(), after = add_state();
    pending_.push_back({expr.children[0], before, after});
    link(span.from, before);
    link(after, before);
    link(before, span.to);
  }

  void lay_automaton(Span span, const FiniteAutomaton& automaton) {
    const auto first = static_cast<StateId>(nfa_.nodes.size());
    link(span.from, first);
    for (const FiniteAutomaton::Node& node : automaton.nodes) {
      const StateId state = add_state();
      for (const grammar::Transition transition : node.transitions)
        nfa_.nodes[state].transitions.push_back({transition.symbol, first + transition.target});
      size_ += node.transitions.size();
      if (node.is_final) link(state, span.to);
    }
  }

  RegularParts& parts_;
  FiniteAutomaton nfa_;
  std::vector<Span> pending_;
  std::map<std::pair<ExprId, StateId>, StateId> laid_;  ///< The other end of each laid rule.
  std::size_t size_ = 0;
};

RegularParts::RegularParts(const grammar::Rules& rules, const LabelClasses& classes,
                           const Context& context)
    : rules_(rules), classes_(classes), context_(context) {
  const Adjacency dependencies = grammar::dependencies(rules);
  components_ = strong_components(dependencies);
  facts_.resize(components_.count);
  for (const std::vector<ExprId>& members : components_.members()) {
    for (const ExprId id : members) {
      for (std::size_t at = 0; at < dependencies[id].size(); ++at)
        note_dependency(id, at, dependencies[id][at]);
    }
    Facts& facts = facts_[components_.of[members[0]]];
    facts.is_regular &= facts.recurs_only_first || facts.recurs_only_last;
    facts.is_regular &= facts.depth <= grammar::kMaxNesting;
  }
}

void RegularParts::note_dependency(ExprId id, std::size_t position, ExprId on) {
  const grammar::Expr& expr = rules_.exprs[id];
  const bool is_boolean = expr.op == Op::Conjunction || expr.op == Op::Negation;
  Facts& facts = facts_[components_.of[id]];
  facts.has_negation |= expr.op == Op::Negation;
  if (components_.of[on] != components_.of[id]) {
    const Facts& below = facts_[components_.of[on]];
    facts.is_regular &= below.is_regular;
    facts.has_negation |= below.has_negation;
    facts.depth = std::max(facts.depth, below.depth + (is_boolean ? 1 : 0));
  } else if (is_boolean || (expr.op == Op::Repetition && expr.max > 1)) {
    facts.is_regular = false;
  } else if (expr.op == Op::Sequence) {
    facts.recurs_only_first &= position == 0;
    facts.recurs_only_last &= position + 1 == expr.children.size();
  }
}

const FiniteAutomaton& RegularParts::automaton_of(ExprId id) {
  GRAMATRIX_ASSERT(is_regular(id));
  if (const auto known = automata_.find(id); known != automata_.end()) return known->second;
  const grammar::Expr& expr = rules_.exprs[id];
  if (expr.op == Op::Conjunction) return automata_[id] = automaton_of_all(expr.children);
  if (expr.op != Op::Negation) return automata_[id] = Thompson(*this).build(id);
  const auto letters = static_cast<std::uint32_t>(classes_.members.size());
  const FiniteAutomaton& negated = automaton_of(expr.children[0]);
  if ((negated.nodes.size() + 1) * letters > kMostFilterMoves) fail_as_too_large();
  return automata_[id] = grammar::minimise(grammar::complement(negated, letters));
}

FiniteAutomaton RegularParts::automaton_of_all(std::span<const ExprId> parts) {
  FiniteAutomaton all = automaton_of(parts[0]);
  for (const ExprId part : parts.subspan(1)) {
    const auto both = grammar::intersect(all, automaton_of(part), kMostFilterStates);
    if (!both) fail_as_too_large();
    all = grammar::minimise(*both);
  }
  return all;
}

}  // namespace gramatrix::graphs
