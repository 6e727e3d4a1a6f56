#include "grammar/automaton.hpp"

#include <algorithm>
#include <limits>

#include "grammar/allowance.hpp"
#include "grammar/finite_automata.hpp"

namespace gramatrix::grammar {
namespace {

/// In a finite automaton, the call of box b is the symbol `kFirstCall + b`.
constexpr std::uint32_t kFirstCall = 1U << 31;
constexpr std::size_t kMaxBoxStates = 1 << 15;

FiniteAutomaton one_symbol(std::uint32_t symbol) {
  return {{{.transitions = {{symbol, 1}}}, {.is_final = true}}};
}

class AutomatonBuilder {
 public:
  explicit AutomatonBuilder(const Rules& rules)
      : rules_(rules), automata_(rules.exprs.size()), boxes_(rules.exprs.size(), kUnbounded) {}

  Automaton run() && {
    result_.start = rules_.start;
    for (const Rule& rule : rules_.rules) result_.boxes.push_back({.expr = rule.body});
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      automata_[id] = compile(id);
      for (const FiniteAutomaton::Node& node : automata_[id].nodes) {
        MemoryAllowance::spend(2 * (sizeof(node) + node.transitions.size() * sizeof(Transition)));
      }
    }
    for (BoxId box = 0; box < result_.boxes.size(); ++box) add_states(box);
    return std::move(result_);
  }

 private:
  BoxId add_box(ExprId id, Box::Kind kind, std::vector<BoxId> operands = {}) {
    result_.boxes.push_back(
        {.kind = kind, .generated = true, .expr = id, .operands = std::move(operands)});
    return boxes_[id] = static_cast<BoxId>(result_.boxes.size() - 1);
  }

  BoxId box_of(ExprId id) {
    return boxes_[id] != kUnbounded ? boxes_[id] : add_box(id, Box::Kind::Automaton);
  }

  FiniteAutomaton compile(ExprId id) {
    const Expr& expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return one_symbol(expr.symbol);
    if (expr.op == Op::Reference) {
      boxes_[id] = expr.symbol;
    } else if (expr.op == Op::Conjunction || expr.op == Op::Negation) {
      std::vector<BoxId> operands = expr.children;
      for (BoxId& operand : operands) operand = box_of(operand);
      add_box(id, expr.op == Op::Negation ? Box::Kind::Negation : Box::Kind::Conjunction,
              std::move(operands));
    } else {
      auto whole = from_children(expr);
      return minimise(whole ? *whole : from_calls(expr));
    }
    return one_symbol(kFirstCall + boxes_[id]);
  }

  std::optional<FiniteAutomaton> from_children(const Expr& expr) const {
    std::vector<const FiniteAutomaton*> parts;
    std::size_t states = 0;
    for (const ExprId child : expr.children) {
      parts.push_back(&automata_[child]);
      states += automata_[child].nodes.size() * copies_needed(expr);
    }
    if (states > kMaxBoxStates) return std::nullopt;
    return determinise(combine(expr, parts), 256 + 2 * states);
  }

  /// With every child a single symbol, the automaton is no larger than the expression.
  FiniteAutomaton from_calls(const Expr& expr) {
    std::vector<FiniteAutomaton> calls;
    std::vector<const FiniteAutomaton*> parts;
    calls.reserve(expr.children.size());
    for (const ExprId child : expr.children) {
      const bool plain = rules_.exprs[child].op == Op::Terminal;
      calls.push_back(plain ? automata_[child] : one_symbol(kFirstCall + box_of(child)));
      parts.push_back(&calls.back());
    }
    return *determinise(combine(expr, parts), std::numeric_limits<std::size_t>::max());
  }

  void add_states(BoxId id) {
    Box& box = result_.boxes[id];
    box.start = static_cast<StateId>(result_.states.size());
    const FiniteAutomaton no_word{std::vector<FiniteAutomaton::Node>(1)};
    const FiniteAutomaton* automaton = box.operands.empty() ? &automata_[box.expr] : &no_word;
    for (const auto& node : automaton->nodes) {
      State state{.box = id, .is_final = node.is_final};
      for (const Transition move : node.transitions) {
        (move.symbol < kFirstCall ? state.terminals : state.calls)
            .push_back({move.symbol % kFirstCall, box.start + move.target});
      }
      result_.states.push_back(std::move(state));
      ++box.state_count;
    }
  }

  const Rules& rules_;
  std::vector<FiniteAutomaton> automata_;  ///< Of each expression.
  std::vector<BoxId> boxes_;               ///< Of each expression that has one.
  Automaton result_;
};

}  // namespace

std::optional<StateId> follow(const std::vector<Transition>& transitions, std::uint32_t symbol) {
  const auto at = std::ranges::lower_bound(transitions, symbol, {}, &Transition::symbol);
  if (at == transitions.end() || at->symbol != symbol) return std::nullopt;
  return at->target;
}

std::optional<StateId> State::after_terminal(TerminalId terminal) const {
  return follow(terminals, terminal);
}

std::optional<StateId> State::after_call(BoxId callee) const { return follow(calls, callee); }

Automaton build_automaton(const Rules& rules) { return AutomatonBuilder(rules).run(); }

}  // namespace gramatrix::grammar
