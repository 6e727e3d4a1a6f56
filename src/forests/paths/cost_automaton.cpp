#include "forests/paths/cost_automaton.hpp"

#include <map>
#include <string>

#include "grammar/rewrite.hpp"
#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

/// The text of a mark is this, which no grammar can spell, and the mark's number.
constexpr std::string_view kMarkPrefix = "\xFF mark ";

grammar::Rules with_marks(const grammar::Rules& rules, std::vector<double>& mark_costs) {
  std::map<double, std::size_t> numbers;
  return grammar::rewrite(rules, [&](grammar::Builder& builder, grammar::Expr expr, auto) {
    if (expr.op == grammar::Op::Terminal) return builder.terminal(rules.terminals[expr.symbol]);
    if (expr.op != grammar::Op::Cost || expr.cost == 0) return builder.add(std::move(expr));
    const auto [entry, is_new] = numbers.try_emplace(expr.cost, mark_costs.size());
    if (is_new) mark_costs.push_back(expr.cost);
    const grammar::ExprId mark =
        builder.terminal({.kind = grammar::Terminal::Kind::Literal,
                          .text = std::string(kMarkPrefix) + std::to_string(entry->second)});
    grammar::Expr row = builder.rules().exprs[expr.children[0]];
    if (row.op != grammar::Op::Sequence || row.children.size() < 2)
      return builder.sequence({expr.children[0], mark});
    // At either end, the mark would hide a recursion that can become a repetition. The outer
    // sequence keeps an index that the row ties to itself, as the cost did.
    row.children.insert(row.children.begin() + 1, mark);
    return builder.add({.op = grammar::Op::Sequence, .children = {builder.add(std::move(row))}});
  });
}

std::optional<std::uint32_t> mark_number(const grammar::Terminal& terminal) {
  if (!terminal.text.starts_with(kMarkPrefix)) return std::nullopt;
  return std::stoul(terminal.text.substr(kMarkPrefix.size()));
}

}  // namespace

CostAutomaton::CostAutomaton(const grammar::Rules& rules, const graphs::Graph& graph,
                             PathOrder order, Use use, const Context& context)
    : graph_(graph),
      order_(order),
      form_(graphs::to_bracket_form(
          order == PathOrder::Cost ? with_marks(rules, mark_costs_) : rules, graph)) {
  GRAMATRIX_ASSERT(!rules.uses(grammar::Op::Conjunction) && !rules.uses(grammar::Op::Negation));
  if (mark_costs_.size() + 2 * graph.edge_count() >= kMostItems) {
    throw LimitError("the search for paths takes fewer than 2^30 edges");
  }
  const graphs::Binding binding(form_.rules.terminals, graph);
  if (order == PathOrder::Cost) {
    survey_costs(binding, use);
  } else {
    edge_rank_ = 1;
  }
  add_states();
  add_side(graphs::Direction::Forward, binding, context);
  add_side(graphs::Direction::Backward, binding, context);
}

// In floating point 0.3 - 0.1 - 0.2 is below zero, and sums depend on their order. Where a cycle
// may cost zero, that would be a negative cycle, or a list that never gets past it. Multiples of a
// power of two add exactly, and rounding up to them makes no such cycle negative.
void CostAutomaton::survey_costs(const graphs::Binding& binding, Use use) {
  constexpr int kGridBits = 42;  // Below the largest cost. The other 11 of a double are for sums.
  constexpr int kCoarsestGrid = -20;
  constexpr int kFinestGrid = -1000;
  double least = graph_.weighted() ? grammar::kInfiniteCost : 0;
  double most = 0;
  const auto survey = [&](std::span<const double> costs) {
    for (const double cost : costs) {
      least = std::min(least, cost);
      most = std::max(most, cost);
    }
  };
  survey(mark_costs_);
  std::vector<bool> is_surveyed(graph_.labels().size());
  for (grammar::TerminalId id = 0; id < form_.rules.terminals.size(); ++id) {
    for (const graphs::Binding::Match match : binding.matches(id)) {
      if (!is_surveyed[match.label]) survey(graph_.weights(match.label));
      is_surveyed[match.label] = true;
    }
  }
  has_negative_ranks_ = least < 0;
  searches_weights_ = graph_.weighted() && !has_negative_ranks_;
  if (!has_negative_ranks_ && (least > 0 || use == Use::FirstPaths)) return;
  int exponent = 0;
  std::frexp(std::max(most, -least), &exponent);
  grid_ = std::ldexp(1, std::clamp(exponent - kGridBits, kFinestGrid, kCoarsestGrid));
}

CostAutomaton::Slot CostAutomaton::add_slot(Kind kind) {
  kinds_.push_back(kind);
  return static_cast<Slot>(kinds_.size() - 1);
}

/// Without terminals, it adds one move that only stays.
void CostAutomaton::add_moves(State& state, std::span<const grammar::TerminalId> terminals,
                              Slot slot, bool is_tied) const {
  if (terminals.empty()) state.stays.push_back({slot, kNone, 0});
  for (const grammar::TerminalId id : terminals) {
    const grammar::Terminal& terminal = form_.rules.terminals[id];
    if (const auto mark = mark_number(terminal)) {
      state.stays.push_back({slot, leaf_of(*mark), has_negative_ranks_ ? 0 : leaf(*mark).rank});
    } else {
      state.moves[terminal.reversed ? 1 : 0].push_back({id, slot, is_tied});
    }
  }
}

void CostAutomaton::add_states() {
  const grammar::Automaton automaton = grammar::build_automaton(form_.rules);
  top_box_ = automaton.start;
  for (const grammar::Box& box : automaton.boxes) starts_.push_back(box.start);
  states_.resize(automaton.states.size());
  kinds_.assign(states_.size(), Kind::State);

  std::vector<Closing> closings;  // By opening.
  for (Slot id = 0; id < states_.size(); ++id) {
    const grammar::State& state = automaton.states[id];
    if (form_.is_bracket(state.box)) continue;
    for (const auto step : state.terminals)
      add_moves(states_[id], {&step.symbol, 1}, step.target, false);
    for (const auto call : state.calls) {
      const graphs::BracketParts parts = form_.parts_of(call.symbol);
      add_moves(states_[id], parts.open, add_slot(Kind::Opening), parts.is_tied);
      openings_.push_back({parts.inner, kNone, call.target});
      closings.emplace_back(parts.close, parts.is_tied);
    }
  }

  std::vector<std::map<Closing, Slot>> exits(automaton.boxes.size());
  exits[top_box_][{}] = add_slot(Kind::Accept);
  for (std::size_t i = 0; i < openings_.size(); ++i) {
    GRAMATRIX_ASSERT(openings_[i].callee != top_box_);
    const auto [entry, is_new] = exits[openings_[i].callee].try_emplace(closings[i]);
    if (is_new) entry->second = add_slot(Kind::Exit);
    openings_[i].exit = entry->second;
  }
  for (Slot id = 0; id < states_.size(); ++id) {
    if (automaton.states[id].is_final) {
      accepting_states_ += automaton.states[id].box == top_box_;
      for (const auto& [closing, slot] : exits[automaton.states[id].box])
        add_moves(states_[id], closing.first, slot, closing.second);
    }
    for (std::vector<Move>& moves : states_[id].moves)
      std::ranges::stable_sort(moves, {}, &Move::terminal);
  }
}

void CostAutomaton::add_side(graphs::Direction direction, const graphs::Binding& binding,
                             const Context& context) {
  const std::size_t side = direction == graphs::Direction::Forward ? 0 : 1;
  if (std::ranges::all_of(states_, [&](const State& state) { return state.moves[side].empty(); }))
    return;
  const std::vector<grammar::Terminal>& terminals = form_.rules.terminals;
  Groups<Match> matches(graph_.labels().size(), context, [&](auto put) {
    for (grammar::TerminalId id = 0; id < terminals.size(); ++id) {
      if (terminals[id].reversed != (side == 1)) continue;
      for (const auto match : binding.matches(id)) put(match.label, Match{id, match.index});
    }
  });
  const graphs::ArcTable& table = graph_.arcs(direction, context);
  const auto first_leaf = std::uint32_t(mark_costs_.size() + side * graph_.edge_count());
  sides_[side].emplace(Side{table, table.arcs.slice(0, 0).data(), first_leaf, std::move(matches)});
}

Leaf CostAutomaton::leaf(std::uint32_t number) const {
  if (number < mark_costs_.size())
    return {.cost = mark_costs_[number], .rank = rounded(mark_costs_[number])};
  const bool reversed = sides_[1] && number >= sides_[1]->first_leaf;
  const Side& side = *sides_[reversed ? 1 : 0];
  const graphs::Arc arc = side.table.arcs[number - side.first_leaf];
  if (order_ == PathOrder::Length) return {arc.label, reversed, arc.to, 0, 1};
  const double cost = graph_.weighted() ? side.table.arc_weights[number - side.first_leaf] : 0;
  return {arc.label, reversed, arc.to, cost, rounded(cost)};
}

}  // namespace gramatrix::forests
