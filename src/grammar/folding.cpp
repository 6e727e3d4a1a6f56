#include "grammar/folding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "grammar/analysis.hpp"
#include "grammar/finite_automata.hpp"
#include "grammar/rewrite.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

bool is_boolean(const Expr& expr) { return expr.op == Op::Conjunction || expr.op == Op::Negation; }

/// The minimal automata, over letters, of the conjunctions and negations that have a small one.
class RegularParts {
 public:
  explicit RegularParts(const LetterGrammar& grammar)
      : grammar_(grammar), automata_(grammar.rules.exprs.size()) {
    const Adjacency parts = dependencies(grammar.rules);
    const Components components = strong_components(parts);
    std::vector<ExprId> order(parts.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](ExprId id) { return components.of[id]; });
    std::vector<bool> is_regular(parts.size()), is_needed(parts.size());
    for (const ExprId id : order) {
      is_regular[id] =
          std::ranges::all_of(parts[id], [&](ExprId part) { return is_regular[part]; });
    }
    for (auto id = order.rbegin(); id != order.rend(); ++id) {
      if (!is_regular[*id] || !(is_needed[*id] || is_boolean(grammar.rules.exprs[*id]))) continue;
      is_needed[*id] = true;
      for (const ExprId part : parts[*id]) is_needed[part] = true;
    }
    for (const ExprId id : order) {
      if (is_needed[id]) automata_[id] = compile(grammar.rules.exprs[id], parts[id]);
    }
  }

  const FiniteAutomaton* of(ExprId id) const { return automata_[id] ? &*automata_[id] : nullptr; }

 private:
  static constexpr std::size_t kMostStates = 4096;

  std::optional<FiniteAutomaton> compile(const Expr& expr, const std::vector<ExprId>& part_ids) {
    std::vector<const FiniteAutomaton*> parts;
    std::size_t states = 2;
    for (const ExprId part : part_ids) {
      if (!automata_[part]) return std::nullopt;
      states += parts.emplace_back(of(part))->nodes.size() * copies_needed(expr);
    }
    const std::size_t most = std::min(kMostStates, cells_left_ / grammar_.codes.size);
    if (states > 4 * most) return std::nullopt;
    std::optional<FiniteAutomaton> whole = from_parts(expr, parts, most);
    const std::size_t cells = (whole ? whole->nodes.size() : most) * grammar_.codes.size;
    cells_left_ -= std::min(cells_left_, cells);
    return whole ? std::optional(minimise(*whole)) : std::nullopt;
  }

  std::optional<FiniteAutomaton> from_parts(const Expr& expr,
                                            const std::vector<const FiniteAutomaton*>& parts,
                                            std::size_t most) const {
    if (expr.op == Op::Negation) return complement(*parts[0], grammar_.codes.size);
    if (expr.op == Op::Terminal) {
      FiniteAutomaton letter{{{}, {.is_final = true}}};
      for (const Letter each : grammar_.letters[expr.symbol]) {
        letter.nodes[0].transitions.push_back({each, 1});
      }
      return letter;
    }
    if (expr.op != Op::Conjunction) return determinise(combine(expr, parts), most);
    std::optional<FiniteAutomaton> all = *parts[0];
    for (std::size_t i = 1; all && i < parts.size(); ++i) all = intersect(*all, *parts[i], most);
    return all;
  }

  const LetterGrammar& grammar_;
  std::vector<std::optional<FiniteAutomaton>> automata_;
  std::size_t cells_left_ = 1 << 20;  ///< States times letters, which bounds the time and memory.
};

class Folder {
 public:
  Folder(const LetterGrammar& grammar, bool keeps_derivations)
      : grammar_(grammar), parts_(grammar), keeps_derivations_(keeps_derivations) {
    for (const Expr& expr : grammar.rules.exprs) {
      shows_only_letters_.push_back(
          !is_boolean(expr) && expr.op != Op::Reference && expr.op != Op::Cost &&
          std::ranges::all_of(expr.children, [&](ExprId id) { return shows_only_letters_[id]; }));
    }
  }

  LetterGrammar run() && {
    LetterGrammar folded{.codes = grammar_.codes};
    folded.rules = rewrite(grammar_.rules, [this](Builder& builder, Expr expr, ExprId id) {
      if (expr.op == Op::Terminal) {
        const Terminal& terminal = grammar_.rules.terminals[expr.symbol];
        letters_[{terminal.kind, terminal.text}] = grammar_.letters[expr.symbol];
        return builder.terminal(terminal);
      }
      if (!is_boolean(expr) || parts_.of(id) == nullptr) return builder.add(std::move(expr));
      return keeps_derivations_ ? narrowed(builder, std::move(expr), id)
                                : expression_of(builder, *parts_.of(id));
    });
    for (const Terminal& terminal : folded.rules.terminals) {
      folded.letters.push_back(letters_.at({terminal.kind, terminal.text}));
    }
    return folded;
  }

 private:
  ExprId narrowed(Builder& builder, Expr expr, ExprId id) {
    if (expr.op == Op::Negation) return builder.add(std::move(expr));
    const ExprId whole = expression_of(builder, *parts_.of(id));
    for (std::size_t i = 0; i < expr.children.size(); ++i) {
      const ExprId operand = grammar_.rules.exprs[id].children[i];
      if (shows_only_letters_[operand]) expr.children[i] = whole;
      if (grammar_.rules.exprs[operand].op != Op::Negation) continue;
      const RuleId negation = builder.declare(std::string(kFoldedNegation));
      builder.define(negation, whole);
      expr.children[i] = builder.reference(negation);
    }
    return builder.add(std::move(expr));
  }

  /// A state is an inline rule if it lies on a cycle through others, or if there are many.
  ExprId expression_of(Builder& builder, const FiniteAutomaton& automaton) {
    constexpr std::size_t kMostNested = 64;
    Adjacency targets;
    for (const FiniteAutomaton::Node& node : automaton.nodes) {
      targets.emplace_back();
      for (const Transition move : node.transitions) targets.back().push_back(move.target);
    }
    const Components components = strong_components(targets);
    std::map<std::uint32_t, std::vector<StateId>> members;
    for (StateId id = 0; id < targets.size(); ++id) members[components.of[id]].push_back(id);
    std::vector<ExprId> rest(targets.size());  // What may follow each state.
    for (const auto& [component, states] : members) {
      if (states.size() == 1 && targets.size() <= kMostNested) {
        rest[states[0]] = rest_after(builder, automaton, states[0], rest);
        continue;
      }
      for (const StateId id : states)
        rest[id] = builder.reference(builder.declare("state", {}, true));
      for (const StateId id : states) {
        const ExprId body = rest_after(builder, automaton, id, rest);
        builder.define(builder.rules().exprs[rest[id]].symbol, body);
      }
    }
    return rest[0];
  }

  ExprId rest_after(Builder& builder, const FiniteAutomaton& automaton, StateId state,
                    const std::vector<ExprId>& rest) {
    std::map<StateId, LetterSet> by_target;
    for (const Transition move : automaton.nodes[state].transitions) {
      by_target[move.target].push_back(static_cast<Letter>(move.symbol));
    }
    const auto followed = [&](ExprId first, ExprId second) {
      return second == builder.empty() ? first : builder.sequence({first, second});
    };
    const auto loop = by_target.extract(state);
    std::vector<ExprId> ways;
    ways.reserve(by_target.size() + 1);
    for (const auto& [target, set] : by_target)
      ways.push_back(followed(one_of(builder, set), rest[target]));
    if (automaton.nodes[state].is_final) ways.push_back(builder.empty());
    const ExprId onward = builder.choice(std::move(ways));
    if (!loop) return onward;
    return followed(builder.repetition(one_of(builder, loop.mapped()), 0, kUnbounded), onward);
  }

  /// A bound grammar has no names among its terminals, so these meet none of its own.
  ExprId one_of(Builder& builder, const LetterSet& set) {
    Terminal terminal;
    for (const Letter letter : set) {
      terminal.text += (terminal.text.empty() ? "" : "_") + std::to_string(letter);
    }
    letters_[{terminal.kind, terminal.text}] = set;
    return builder.terminal(terminal);
  }

  const LetterGrammar& grammar_;
  RegularParts parts_;
  bool keeps_derivations_;
  std::vector<bool> shows_only_letters_;  ///< Whether derivations show no structure within it.
  std::map<std::pair<Terminal::Kind, std::string>, LetterSet> letters_;
};

}  // namespace

LetterGrammar fold_regular_parts(const LetterGrammar& grammar) {
  if (std::ranges::none_of(grammar.rules.exprs, is_boolean)) return grammar;
  return Folder(grammar, /*keeps_derivations=*/false).run();
}

LetterGrammar narrow_regular_conjuncts(const LetterGrammar& grammar) {
  if (!grammar.rules.uses(Op::Negation)) return grammar;
  return Folder(grammar, /*keeps_derivations=*/true).run();
}

}  // namespace gramatrix::grammar
