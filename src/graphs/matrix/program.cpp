#include "graphs/matrix/program.hpp"

#include <algorithm>

#include "support/assert.hpp"
#include "support/radix_sort.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kColumnMemory = "the columns of the matrices";

}  // namespace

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

Program::Program(const BracketForm& form, const Graph& graph, Detail detail, const Context& context)
    : vertices_(graph.vertex_count()),
      terminals_(form.rules.terminals),
      exit_ids_{{{}, kPlainExit}},
      relays_(context, kColumnMemory),
      label_indices_(graph.labels().size()),
      bounds_(context, kColumnMemory),
      column_vertices_(context, kColumnMemory) {
  const grammar::Rules& rules = form.rules;
  const grammar::Automaton automaton = grammar::build_automaton(rules);
  start_ = automaton.boxes[automaton.start].start;
  box_exits_.resize(automaton.boxes.size());
  states_.resize(automaton.states.size());
  for (StateId id = 0; id < automaton.states.size(); ++id) {
    const grammar::State& from = automaton.states[id];
    State state{.box = from.box, .is_final = from.is_final, .is_top = from.box == automaton.start};
    if (!form.is_bracket(from.box)) {
      for (const auto step : from.terminals)
        state.moves.push_back({step.symbol, false, step.target});
      for (const auto call : from.calls) add_call(form, automaton, state, call);
    } else if (const grammar::Box& box = automaton.boxes[from.box]; box.start == id) {
      // A conjunction may call a bracket as a box. That box is the one call, and ends last.
      add_call(form, automaton, state, {from.box, box.start + box.state_count - 1});
    }
    std::ranges::sort(state.moves, {}, &Move::terminal);
    states_[id] = std::move(state);
  }
  const Binding binding(rules.terminals, graph);
  add_relay_vertices(binding, graph);
  number_columns(rules, binding, graph, detail, context);
  list_steps(rules, binding, graph, context);
}

void Program::Exits::add(ExitId id) {
  if (id < 64) {
    first |= std::uint64_t{1} << id;
  } else if (!has(id)) {
    others.insert(std::ranges::upper_bound(others, id), id);
  }
}

void Program::add_call(const BracketForm& form, const grammar::Automaton& automaton, State& state,
                       grammar::Transition transition) {
  auto [open, close, inner, tied, takes_index, passes_index] = form.parts_of(transition.symbol);
  const std::vector<grammar::BoxId> callees =
      close.empty() ? conjuncts_of(automaton, inner) : std::vector{inner};
  if (takes_index) open = {relay_terminal()};
  const ExitId exit =
      exit_ids_.try_emplace({close, tied, passes_index}, exit_ids_.size()).first->second;
  const auto id = static_cast<std::uint32_t>(calls_.size());
  Call call{{}, exit, transition.target, !tied && !open.empty()};
  for (const grammar::BoxId callee : callees) {
    const StateId start = automaton.boxes[callee].start;
    call.callees.push_back(call.gathers ? gathering_state(open, callee, start) : start);
    box_exits_[callee].add(exit);
  }
  calls_.push_back(std::move(call));
  for (const grammar::TerminalId terminal : open) state.moves.push_back({terminal, true, id});
  if (open.empty()) state.calls.push_back(id);
}

StateId Program::gathering_state(const Terminals& open, grammar::BoxId box, StateId start) {
  const auto [entry, added] = gathering_states_.try_emplace({open, start}, state_count());
  if (added) {
    std::vector<Move>& moves = states_.emplace_back(State{.box = box}).moves;
    for (const grammar::TerminalId terminal : open) moves.push_back({terminal, false, start});
    std::ranges::sort(moves, {}, &Move::terminal);
  }
  return entry->second;
}

void Program::list_steps(const grammar::Rules& rules, const Binding& binding, const Graph& graph,
                         const Context& context) {
  std::vector<bool> taken(relay_terminal() + 1);
  for (const State& state : states_) {
    for (const Move move : state.moves) taken[move.terminal] = true;
  }
  steps_.emplace(vertices_, context, [&](auto put) {
    for (grammar::TerminalId id = 0; id < relay_terminal(); ++id) {
      if (!taken[id]) continue;
      each_edge_of(id, rules, binding, graph, [&](Vertex from, Vertex to, auto match) {
        put(from, Step{id, to, match.label});
      });
    }
    for (std::uint32_t i = 0; i < relays_.size(); ++i) put(graph.vertex_count() + i, relays_[i]);
  });
}

/// Enough for a relay after each edge that may close a bracket of a chain.
void Program::add_relay_vertices(const Binding& binding, const Graph& graph) {
  std::uint64_t vertices = vertices_;
  for (const auto& [key, exit] : exit_ids_) {
    if (!key.passes_index) continue;
    for (const grammar::TerminalId terminal : key.close) {
      for (const auto match : binding.matches(terminal)) vertices += graph.edge_count(match.label);
    }
  }
  if (vertices > kMostItems && vertices > vertices_)
    throw LimitError("the query needs over 2^31 vertices");
  vertices_ = vertices;
}

/// Gives the steps of one exit their columns, in order of index and vertex.
void Program::number_by_sorting(std::span<ClosingStep> own, const ExitKey& key,
                                std::uint64_t indices, Vertex first_relay,
                                CountedVector<Closing>& closings, const Context& context) {
  const ExitId exit = exit_ids_.at(key);
  const std::uint64_t vertices = vertices_;
  const auto index_of = [this, tied = key.tied](const ClosingStep& at) {
    return tied ? label_indices_[at.step.label] : 0;
  };
  const Reservation scratch(context, kColumnMemory, own.size_bytes());
  radix_sort(own, indices * vertices,
             [=](const ClosingStep& at) { return index_of(at) * vertices + at.step.to; });

  for (std::size_t index = 0, at = 0; index < indices; ++index) {
    for (const std::size_t begin = at; at < own.size() && index_of(own[at]) == index; ++at) {
      const Step step = own[at].step;
      if (at == begin || step.to != own[at - 1].step.to) {
        column_vertices_.push_back(
            key.passes_index
                ? first_relay + relays_.push_back({relay_terminal(), step.to, step.label})
                : step.to);
      }
      closings.push_back({exit, column_count() - 1});
    }
    bounds_.push_back(column_count());
  }
}

/// The same without an index, and quicker where the steps are many.
void Program::number_by_table(std::span<const ClosingStep> own, ExitId exit,
                              CountedVector<Closing>& closings, const Context& context) {
  CountedVector<Column> column_at(context, kColumnMemory, vertices_, kNone);
  for (const ClosingStep& at : own) column_at[at.step.to] = 0;
  for (Vertex vertex = 0; vertex < vertices_; ++vertex) {
    if (column_at[vertex] != kNone)
      column_at[vertex] = vertices_ + column_vertices_.push_back(vertex);
  }
  for (const ClosingStep& at : own) closings.push_back({exit, column_at[at.step.to]});
  bounds_.push_back(column_count());
}

void Program::number_columns(const grammar::Rules& rules, const Binding& binding,
                             const Graph& graph, Detail detail, const Context& context) {
  for (grammar::TerminalId id = 0; id < rules.terminals.size(); ++id) {
    for (const auto match : binding.matches(id)) label_indices_[match.label] |= match.index;
  }
  CountedVector<ClosingStep> steps(context, kColumnMemory);
  CountedVector<Closing> closings(context, kColumnMemory);  // One for each step.
  exits_.resize(exit_ids_.size());
  exits_[kPlainExit] = {false, bounds_.push_back(0)};
  bounds_.push_back(vertices_);
  for (const auto& [key, exit] : exit_ids_) {
    if (exit == kPlainExit) continue;
    for (const grammar::TerminalId terminal : key.close) {
      each_edge_of(terminal, rules, binding, graph, [&](Vertex from, Vertex to, auto match) {
        steps.push_back({from, {terminal, to, match.label}});
      });
    }
    const std::span own(steps.begin() + closings.size(), steps.end());
    exits_[exit] = {key.tied, bounds_.push_back(column_count())};
    if (!key.tied && own.size() > vertices_ / 8) {
      number_by_table(own, exit, closings, context);
    } else {
      number_by_sorting(own, key, key.tied ? binding.indices().size() : 1, graph.vertex_count(),
                        closings, context);
    }
  }
  GRAMATRIX_ASSERT(closings.size() == steps.size());
  GRAMATRIX_ASSERT(graph.vertex_count() + relays_.size() <= vertices_);
  closings_.emplace(vertices_, context, [&](auto put) {
    for (std::uint32_t i = 0; i < steps.size(); ++i) put(steps[i].from, closings[i]);
  });
  if (detail == Detail::Pairs) return;
  closing_steps_.emplace(vertices_, context, [&](auto put) {
    for (const ClosingStep& step : steps) put(step.from, step.step);
  });
}

}  // namespace gramatrix::graphs
