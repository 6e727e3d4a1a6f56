#include "graphs/matrix/program.hpp"

#include <algorithm>

#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kColumnMemory = "the columns of the matrices";

/// The terminals of an opening or closing step.
std::vector<grammar::TerminalId> terminals_of_step(const grammar::Rules& rules,
                                                   grammar::ExprId id) {
  const grammar::Expr& expr = rules.exprs[id];
  if (expr.op == grammar::Op::Terminal) return {expr.symbol};
  std::vector<grammar::TerminalId> terminals = expr.children;
  for (auto& child : terminals) child = rules.exprs[child].symbol;
  return terminals;
}

/// The box itself, unless it is a conjunction.
std::vector<grammar::BoxId> conjuncts_of(const grammar::Automaton& automaton, grammar::BoxId box) {
  std::vector<grammar::BoxId> parts = {box};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (const grammar::BoxId operand : automaton.boxes[parts[i]].operands) {
      if (std::ranges::find(parts, operand) == parts.end()) parts.push_back(operand);
    }
  }
  std::erase_if(parts,
                [&](grammar::BoxId part) { return !automaton.boxes[part].operands.empty(); });
  return parts;
}

}  // namespace

Program::Program(const grammar::Rules& rules, const Graph& graph, const Context& context)
    : vertices_(graph.vertex_count()),
      steps_(rules, graph, context),
      exit_ids_{{{}, kPlainExit}},
      label_indices_(graph.labels().size()),
      keys_(context, kColumnMemory) {
  const grammar::Automaton automaton = grammar::build_automaton(rules);
  start_ = automaton.boxes[automaton.start].start;
  box_exits_.resize(automaton.boxes.size());
  for (const grammar::State& from : automaton.states) {
    State state{.box = from.box, .is_final = from.is_final, .is_top = from.box == automaton.start};
    if (from.box >= rules.rules.size() || !is_bracket(rules.rules[from.box])) {
      for (const auto step : from.terminals)
        state.moves.push_back({step.symbol, false, step.target});
      for (const auto call : from.calls) add_call(rules, automaton, state, call);
    } else if (const grammar::Box& box = automaton.boxes[from.box]; box.start == states_.size()) {
      // A conjunction may call a bracket as a box. That box is the one call, and ends last.
      add_call(rules, automaton, state, {from.box, box.start + box.state_count - 1});
    }
    std::ranges::sort(state.moves, {}, &Move::terminal);
    states_.push_back(std::move(state));
  }
  for (std::vector<ExitId>& exits : box_exits_) std::ranges::sort(exits);
  number_columns(rules, graph, context);
}

void Program::add_call(const grammar::Rules& rules, const grammar::Automaton& automaton,
                       State& state, grammar::Transition transition) {
  std::vector<grammar::BoxId> callees = conjuncts_of(automaton, transition.symbol);
  Terminals open;
  ExitId exit = kPlainExit;
  if (transition.symbol < rules.rules.size() && is_bracket(rules.rules[transition.symbol])) {
    const grammar::Rule& bracket = rules.rules[transition.symbol];
    const std::vector<grammar::ExprId>& parts = rules.exprs[bracket.body].children;
    open = terminals_of_step(rules, parts[0]);
    callees = {rules.exprs[parts[1]].symbol};
    const std::pair key(terminals_of_step(rules, parts[2]), bracket.name == kTiedBracket);
    exit = exit_ids_.try_emplace(key, exit_ids_.size()).first->second;
  }
  const auto id = static_cast<std::uint32_t>(calls_.size());
  calls_.push_back({{}, exit, transition.target});
  for (const grammar::BoxId callee : callees) {
    calls_.back().callees.push_back(automaton.boxes[callee].start);
    box_exits_[callee].push_back(exit);
  }
  for (const grammar::TerminalId terminal : open) state.moves.push_back({terminal, true, id});
  if (open.empty()) state.calls.push_back(id);
}

void Program::number_columns(const grammar::Rules& rules, const Graph& graph,
                             const Context& context) {
  const Binding binding(rules.terminals, graph.labels());
  for (grammar::TerminalId id = 0; id < rules.terminals.size(); ++id) {
    for (const auto match : binding.matches(id)) label_indices_[match.label] |= match.index;
  }
  exits_.resize(exit_ids_.size());
  CountedVector<std::pair<Vertex, Closing>> closings(context, kColumnMemory);
  for (const auto& [key, exit] : exit_ids_) {
    std::vector<std::pair<std::uint64_t, Vertex>> steps;
    for (const grammar::TerminalId terminal : key.first) {
      each_edge_of(terminal, rules, binding, graph,
                   [&, tied = key.second](Vertex from, Vertex to, auto match) {
                     steps.emplace_back(std::uint64_t{tied ? match.index : 0} << 32 | to, from);
                   });
    }
    std::ranges::sort(steps);
    const Column begin = column_count();
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (i == 0 || steps[i].first != steps[i - 1].first) keys_.push_back(steps[i].first);
      closings.push_back({steps[i].second, {exit, column_count() - 1}});
    }
    exits_[exit] = {key.second, {begin, column_count()}};
  }
  exits_[kPlainExit].columns = {0, vertices_};
  closings_.emplace(vertices_, context, [&](auto put) {
    for (const auto& closing : closings) put(closing.first, closing.second);
  });
}

Program::Range Program::columns_of(ExitId exit, Label label) const {
  const Range all = exits_[exit].columns;
  if (!exits_[exit].tied) return all;
  const auto first_with = [&](std::uint64_t index) {
    const auto keys = keys_.begin();
    const auto at =
        std::lower_bound(keys + (all.begin - vertices_), keys + (all.end - vertices_), index << 32);
    return static_cast<Column>(vertices_ + (at - keys));
  };
  return {first_with(label_indices_[label]), first_with(label_indices_[label] + 1)};
}

}  // namespace gramatrix::graphs
