#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "grammar/automaton.hpp"
#include "graphs/matrix/rows.hpp"
#include "graphs/rewrites/bracket_form.hpp"
#include "graphs/terminals.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::graphs {

using grammar::StateId;

/// The box itself, unless it is a conjunction.
std::vector<grammar::BoxId> conjuncts_of(const grammar::Automaton& automaton, grammar::BoxId box);

/// A grammar in bracket form, compiled against one graph.
///
/// The columns of a box's matrix are its ways out, not its last vertices: one column for each
/// vertex that a closing step leads to and, in a tied bracket, for each index. So all indices share
/// one matrix, and a call reads its result as a range of one row. Column v below the number of
/// vertices means leaving at v without a step.
///
/// In a chain of brackets, the closing step leads to a relay: a vertex past those of the graph,
/// which stands for a vertex and an index. Its one step goes to that vertex with a label of that
/// index, and opens the next bracket. So the index is carried along with no copy of the rule for
/// each.
class Program {
 public:
  using ExitId = std::uint32_t;
  static constexpr ExitId kPlainExit = 0;

  struct Call {
    std::vector<StateId> callees;  ///< Their start states. Several: a conjunction.
    ExitId exit;
    StateId next;
    /// Whether the callee takes the opening step itself. Its row is then the union over all such
    /// steps from a vertex, which is multiplied once and shared by every caller there.
    bool gathers = false;
  };
  /// What a step does: it leads to a state or, as the opening of a bracket, makes a call.
  struct Move {
    grammar::TerminalId terminal;
    bool opens;
    std::uint32_t target;  ///< A state, or an index for `call`.
  };
  struct State {
    grammar::BoxId box = 0;
    bool is_final = false;
    bool is_top = false;               ///< In the start rule's box, which nothing calls.
    std::vector<Move> moves;           ///< Ascending by terminal.
    std::vector<std::uint32_t> calls;  ///< Those without an opening step.

    bool only_ends() const { return is_final && moves.empty() && calls.empty(); }
  };
  struct Range {
    Column begin;
    Column end;
  };

  /// What the result must tell: only which pairs there are, or also the edges behind them.
  enum class Detail { Pairs, Edges };

  Program(const BracketForm& form, const Graph& graph, Detail detail, const Context& context);

  StateId start() const { return start_; }
  StateId state_count() const { return static_cast<StateId>(states_.size()); }
  const State& state(StateId id) const { return states_[id]; }
  std::size_t call_count() const { return calls_.size(); }
  const Call& call(std::uint32_t id) const { return calls_[id]; }

  bool is_reversed(const Step& step) const { return terminals_[step.terminal].reversed; }

  /// Those of the graph, and then the relays.
  Vertex vertex_count() const { return vertices_; }
  Column column_count() const { return vertices_ + column_vertices_.size(); }
  Vertex vertex_of(Column column) const {
    return column < vertices_ ? column : column_vertices_[column - vertices_];
  }

  /// The columns that end a call that was opened by an edge with `label`.
  Range columns_of(ExitId id, Label label) const {
    const Exit exit = exits_[id];
    const std::uint32_t at = exit.first_bound + (exit.tied ? label_indices_[label] : 0);
    return {bounds_[at], bounds_[at + 1]};
  }

  /// Calls `visit(move, step)` for each way to go on from `vertex` in `state`.
  template <typename Visit>
  void each_move(const State& state, Vertex vertex, Visit visit) const {
    auto move = state.moves.begin();
    for (const Step& step : (*steps_)[vertex]) {
      if (move != state.moves.end() && move->terminal < step.terminal) {
        move =
            std::ranges::lower_bound(move, state.moves.end(), step.terminal, {}, &Move::terminal);
      }
      if (move == state.moves.end()) return;
      for (auto at = move; at != state.moves.end() && at->terminal == step.terminal; ++at) {
        visit(*at, step);
      }
    }
  }

  /// Calls `visit(column)` for each way to leave `box` from `vertex`.
  template <typename Visit>
  void each_way_out(grammar::BoxId box, Vertex vertex, Visit visit) const {
    const Exits& exits = box_exits_[box];
    if (exits.has(kPlainExit)) visit(Column{vertex});
    for (const Closing closing : (*closings_)[vertex]) {
      if (exits.has(closing.exit)) visit(closing.column);
    }
  }

  /// Calls `visit(column, step)` for each way to leave `box` from `vertex` by a closing step. It
  /// needs `Detail::Edges`.
  template <typename Visit>
  void each_closing(grammar::BoxId box, Vertex vertex, Visit visit) const {
    const std::span<const Closing> closings = (*closings_)[vertex];
    const std::span<const Step> steps = (*closing_steps_)[vertex];
    for (std::size_t i = 0; i < closings.size(); ++i) {
      if (box_exits_[box].has(closings[i].exit)) visit(closings[i].column, steps[i]);
    }
  }

  /// Starts to load what is known of `vertex`. On a large graph every vertex is a cache miss, and
  /// the misses of several overlap only if they are asked for together.
  void prefetch(Vertex vertex) const {
    __builtin_prefetch((*steps_)[vertex].data());
    __builtin_prefetch((*closings_)[vertex].data());
  }

  /// What `each_way_out` costs there.
  std::size_t closing_count(Vertex vertex) const { return (*closings_)[vertex].size(); }

 private:
  using Terminals = std::vector<grammar::TerminalId>;
  struct ExitKey {
    Terminals close;
    bool tied = false;
    bool passes_index = false;

    auto operator<=>(const ExitKey&) const = default;
  };
  struct Exit {
    bool tied;
    std::uint32_t first_bound;
  };
  struct Exits {
    std::uint64_t first = 0;     ///< A bit for each of the first 64, which are usually all.
    std::vector<ExitId> others;  ///< Ascending.

    void add(ExitId id);
    bool has(ExitId id) const {
      return id < 64 ? (first >> id & 1) != 0 : std::ranges::binary_search(others, id);
    }
  };
  struct ClosingStep {
    Vertex from;
    Step step;
  };
  struct Closing {
    ExitId exit;
    Column column;
  };

  grammar::TerminalId relay_terminal() const { return terminals_.size(); }
  void add_relay_vertices(const Binding& binding, const Graph& graph);
  void add_call(const BracketForm& form, const grammar::Automaton& automaton, State& state,
                grammar::Transition transition);
  StateId gathering_state(const Terminals& open, grammar::BoxId box, StateId start);
  void list_steps(const grammar::Rules& rules, const Binding& binding, const Graph& graph,
                  const Context& context);
  void number_by_sorting(std::span<ClosingStep> own, const ExitKey& key, std::uint64_t indices,
                         Vertex first_relay, CountedVector<Closing>& closings,
                         const Context& context);
  void number_by_table(std::span<const ClosingStep> own, ExitId exit,
                       CountedVector<Closing>& closings, const Context& context);
  void number_columns(const grammar::Rules& rules, const Binding& binding, const Graph& graph,
                      Detail detail, const Context& context);

  Vertex vertices_;
  std::vector<grammar::Terminal> terminals_;
  StateId start_ = 0;
  std::vector<State> states_;
  std::vector<Call> calls_;
  std::vector<Exits> box_exits_;
  std::map<std::pair<Terminals, StateId>, StateId> gathering_states_;
  std::map<ExitKey, ExitId> exit_ids_;
  CountedVector<Step> relays_;  ///< The one step of each.
  std::vector<Exit> exits_;
  std::vector<std::uint32_t> label_indices_;
  CountedVector<Column> bounds_;  ///< Where the columns of each exit and index begin and end.
  CountedVector<Vertex> column_vertices_;      ///< Of the columns past the vertices.
  std::optional<Groups<Step>> steps_;          ///< Those that some move takes, by vertex.
  std::optional<Groups<Closing>> closings_;    ///< By the vertex that the step leaves.
  std::optional<Groups<Step>> closing_steps_;  ///< One for each of `closings_`.
};

}  // namespace gramatrix::graphs
