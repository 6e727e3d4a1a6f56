#include "forests/general/machine.hpp"

#include <algorithm>

#include "grammar/analysis.hpp"
#include "grammar/folding.hpp"
#include "grammar/rewrite.hpp"

namespace gramatrix::forests {
namespace {

/// Turns each terminal into a choice of terminals that are named by the numbers of its letters.
grammar::Rules with_one_letter_terminals(const grammar::LetterGrammar& grammar) {
  const auto split = [&](grammar::Builder& builder, grammar::Expr expr, grammar::ExprId) {
    if (expr.op != grammar::Op::Terminal) return builder.add(std::move(expr));
    std::vector<grammar::ExprId> letters;
    for (const grammar::Letter letter : grammar.letters[expr.symbol]) {
      letters.push_back(builder.terminal({.text = std::to_string(letter)}));
    }
    return builder.choice(std::move(letters));
  };
  return grammar::rewrite(grammar.rules, split);
}

NodeKind node_kind_of(const grammar::Box& box) {
  if (box.kind == grammar::Box::Kind::Automaton) return NodeKind::Part;
  return box.kind == grammar::Box::Kind::Negation ? NodeKind::Negation : NodeKind::Conjunction;
}

}  // namespace

Machine::Machine(const grammar::Rules& rules) {
  compile(rules);
  find_followers(rules.terminals.size());
}

Machine::Machine(const grammar::LetterGrammar& grammar, Ending ending, const Context& context)
    : terminals_(grammar.codes.size + 1, kNone), ending_(ending) {
  const grammar::Rules rules = with_one_letter_terminals(grammar);
  compile(rules);
  for (const grammar::Terminal& terminal : rules.terminals) {
    letters_.push_back(static_cast<std::uint32_t>(std::stoul(terminal.text)));
    terminals_[letters_.back()] = static_cast<grammar::TerminalId>(letters_.size() - 1);
  }
  const std::vector<bool> nullable = grammar::nullable(rules);
  const Components strata = grammar::same_span_strata(rules);
  for (BoxId id = 0; id < facts_.size(); ++id) {
    facts_[id].nullable = nullable[box(id).expr];
    facts_[id].stratum = strata.of[box(id).expr];
  }
  find_lookaheads(context);
  find_ends();
  find_left_groups();
}

void Machine::compile(const grammar::Rules& rules) {
  automaton_ = grammar::build_automaton(rules);
  state_count_ = static_cast<std::uint32_t>(automaton_.states.size());
  std::vector<BoxId> owned;
  for (const grammar::Box& box : automaton_.boxes) {
    const auto id = static_cast<BoxId>(facts_.size());
    is_context_free_ &= box.operands.empty();
    if (!box.generated && rules.rules[id].name == grammar::kFoldedNegation) {
      facts_.push_back({NodeKind::Negation, kNone});
      continue;
    }
    const bool is_shown = !box.generated && !rules.rules[id].is_inline;
    facts_.push_back({is_shown ? NodeKind::Rule : node_kind_of(box), box.generated ? kNone : id});
    if (!box.generated) owned.push_back(id);
  }
  for (std::size_t i = 0; i < owned.size(); ++i) {
    const BoxId id = owned[i];
    const auto adopt = [&](BoxId callee) {
      if (facts_[callee].rule != kNone) return;
      facts_[callee].rule = facts_[id].rule;
      owned.push_back(callee);
    };
    for (const BoxId operand : box(id).operands) {
      adopt(operand);
      facts_[operand].is_operand = true;
    }
    for (StateId at = box(id).start; at < box(id).start + box(id).state_count; ++at) {
      for (const grammar::Transition call : state(at).calls) adopt(call.symbol);
      for (const auto* moves : {&state(at).terminals, &state(at).calls}) {
        for (const grammar::Transition move : *moves) {
          facts_[id].start_is_reentered |= move.target == box(id).start;
        }
      }
    }
  }
}

void Machine::find_followers(std::size_t terminals) {
  constexpr std::size_t kMostBits = std::size_t{1} << 26;
  if (facts_.size() * terminals > kMostBits) return;
  for (BoxFacts& facts : facts_) facts.followers.emplace(terminals);
  for (const grammar::State& caller : automaton_.states) {
    for (const BoxId operand : box(caller.box).operands) facts_[operand].followers.reset();
    for (const grammar::Transition call : caller.calls) {
      std::optional<LetterBits>& followers = facts_[call.symbol].followers;
      const grammar::State& after = state(call.target);
      if (after.is_final || !after.calls.empty()) followers.reset();
      if (!followers) continue;
      for (const grammar::Transition move : after.terminals) followers->insert(move.symbol);
    }
  }
}

// One system of inclusions. Its sets are what may come next after each slot (for the finish of a
// box, its FOLLOW), and then the FIRST of the rest of the box from each state.
void Machine::find_lookaheads(const Context& context) {
  const Slot slots = finish_of(static_cast<BoxId>(facts_.size()));
  const auto first_of = [&](StateId id) { return slots + id; };
  const Reservation memory(context, "the lookahead sets",
                           std::uint64_t{first_of(state_count_)} * (64 + terminals_.size() / 8));
  const LetterBits every_letter = LetterBits::all(terminals_.size());
  next_.assign(first_of(state_count_), LetterBits(terminals_.size()));
  Adjacency includes(next_.size());
  for (StateId id = 0; id < state_count_; ++id) {
    const BoxId owner = state(id).box;
    includes[id].push_back(first_of(id));
    if (state(id).is_final || (!box(owner).operands.empty() && facts(owner).nullable)) {
      includes[id].push_back(finish_of(owner));
    }
    for (const auto move : state(id).terminals) next_[first_of(id)].insert(letters_[move.symbol]);
    for (const grammar::Transition call : state(id).calls) {
      includes[first_of(id)].push_back(first_of(box(call.symbol).start));
      includes[finish_of(call.symbol)].push_back(call.target);
      if (!facts(call.symbol).nullable) continue;
      includes[first_of(id)].push_back(first_of(call.target));
      includes[id].push_back(call.target);
    }
    for (const BoxId operand : box(owner).operands) {
      includes[first_of(id)].push_back(first_of(box(operand).start));
      includes[finish_of(operand)].push_back(finish_of(owner));
    }
    if (box(owner).kind == grammar::Box::Kind::Negation) next_[first_of(id)] = every_letter;
  }
  next_[finish_of(start())].insert(end_of_input());
  if (ends_anywhere()) next_[finish_of(start())] = every_letter;
  iterate_to_fixed_point(transposed(includes), [&](std::uint32_t set) {
    bool grew = false;
    for (const std::uint32_t subset : includes[set]) grew |= next_[set].unite(next_[subset]);
    return grew;
  });
}

void Machine::find_ends() {
  only_ends_.resize(state_count_);
  const auto leads_to_end = [&](grammar::Transition call) {
    return facts(call.symbol).nullable && only_ends_[call.target];
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (StateId id = state_count_; id-- > 0;) {
      if (only_ends_[id] || !next_[finish_of(box_count()) + id].empty()) continue;
      only_ends_[id] = state(id).is_final || std::ranges::any_of(state(id).calls, leads_to_end);
      grew |= only_ends_[id];
    }
  }
}

void Machine::find_left_groups() {
  Adjacency left_calls(box_count());
  std::vector<bool> seen(state_count_);
  for (BoxId id = 0; id < box_count(); ++id) {
    for (std::vector<StateId> pending = {box(id).start}; !pending.empty();) {
      const StateId at = pending.back();
      pending.pop_back();
      if (seen[at]) continue;
      seen[at] = true;
      for (const grammar::Transition call : state(at).calls) {
        left_calls[id].push_back(call.symbol);
        if (facts(call.symbol).nullable) pending.push_back(call.target);
      }
    }
  }
  const Components groups = strong_components(left_calls);
  for (BoxId id = 0; id < box_count(); ++id) facts_[id].left_group = groups.of[id];
}

}  // namespace gramatrix::forests
