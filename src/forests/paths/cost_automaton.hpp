#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "forests/paths/path_parser.hpp"
#include "gramatrix/paths.hpp"
#include "grammar/automaton.hpp"
#include "graphs/rewrites/bracket_form.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::forests {

/// A context-free grammar compiled against a graph, for a search by rank. Immutable.
///
/// Each cost of the grammar becomes a mark: a terminal that stays at its vertex and adds that cost.
/// Whatever keeps the words of a grammar then keeps its costs too, so the bracket form and the
/// minimal automaton serve unchanged, and an index needs no copies of a rule.
///
/// A move leads to a slot: a state, the opening of a call, or an exit from the state's box.
class CostAutomaton {
 public:
  using Slot = std::uint32_t;
  enum class Kind : std::uint8_t { State, Opening, Exit, Accept };

  /// What the ranks must be fit for. A list needs a cycle of cost zero to add exactly zero.
  enum class Use { FirstPaths, Lists };

  struct Opening {
    grammar::BoxId callee;
    Slot exit;  ///< The one by which the callee returns to this call.
    Slot next;
  };

  /// A move along no edge.
  struct Stay {
    Slot slot;
    NodeId mark;  ///< A leaf, or kNone.
    double rank;
  };

  /// Edges that leave one vertex and have one label.
  struct Run {
    std::span<const graphs::Arc> arcs;
    const double* weights;  ///< Null unless they count in the search.
    std::uint32_t first_leaf;
  };

  /// The rules have no conjunction or negation. The graph must outlive it.
  CostAutomaton(const grammar::Rules& rules, const graphs::Graph& graph, PathOrder order, Use use,
                const Context& context);

  const graphs::Graph& graph() const { return graph_; }
  PathOrder order() const { return order_; }
  grammar::BoxId top_box() const { return top_box_; }
  std::uint32_t accepting_states() const { return accepting_states_; }
  Slot start_of(grammar::BoxId box) const { return starts_[box]; }

  Kind kind(Slot slot) const { return kinds_[slot]; }
  const Opening& opening(Slot slot) const { return openings_[slot - states_.size()]; }

  /// If so, a search cannot go by rank, and `rank_of` and `stays` give it none.
  bool has_negative_ranks() const { return has_negative_ranks_; }

  std::span<const Stay> stays(Slot state) const { return states_[state].stays; }

  /// Calls `visit(slot, index, run)` for the moves along edges. `index` is 0 unless the move opens
  /// or closes a tied bracket.
  template <typename Visit>
  void each_move(Slot state, Vertex vertex, Visit visit) const {
    for (std::size_t side = 0; side < sides_.size(); ++side) {
      const std::vector<Move>& moves = states_[state].moves[side];
      if (!moves.empty()) each_move_on(*sides_[side], moves, vertex, visit);
    }
  }

  /// Starts to load the edges of `vertex`.
  void prefetch(Vertex vertex) const {
    for (const std::optional<Side>& side : sides_) {
      if (!side) continue;
      const std::span<const graphs::Arc> arcs = side->table[vertex];
      prefetch_ends(arcs);
      if (searches_weights_) prefetch_ends(side->table.weights(vertex));
    }
  }

  double rank_of(const Run& run, std::size_t arc) const {
    return run.weights != nullptr ? rounded(run.weights[arc]) : edge_rank_;
  }

  Leaf leaf(std::uint32_t number) const;

 private:
  struct Move {
    grammar::TerminalId terminal;
    Slot slot;
    bool is_tied;
  };
  struct State {
    std::array<std::vector<Move>, 2> moves;  ///< By side, and ascending by terminal.
    std::vector<Stay> stays;
  };
  struct Match {
    grammar::TerminalId terminal;
    std::uint32_t index;
  };
  /// The edges as they are walked forwards (side 0) or backwards.
  struct Side {
    const graphs::ArcTable& table;
    const graphs::Arc* first_arc;
    std::uint32_t first_leaf;
    Groups<Match> matches;  ///< By label.
  };
  /// The terminals of a closing step, and whether its index is tied. None for a plain return.
  using Closing = std::pair<std::vector<grammar::TerminalId>, bool>;

  template <typename Visit>
  void each_move_on(const Side& side, const std::vector<Move>& moves, Vertex vertex,
                    Visit& visit) const {
    const std::span<const graphs::Arc> arcs = side.table[vertex];
    const double* const weights = searches_weights_ ? side.table.weights(vertex).data() : nullptr;
    const auto first_leaf = side.first_leaf + std::uint32_t(arcs.data() - side.first_arc);
    for (std::uint32_t begin = 0, end = 0; begin < arcs.size(); begin = end) {
      while (end < arcs.size() && arcs[end].label == arcs[begin].label) ++end;
      const Run run{arcs.subspan(begin, end - begin),
                    weights != nullptr ? weights + begin : nullptr, first_leaf + begin};
      for (const Match match : side.matches[arcs[begin].label]) {
        for (auto move = std::ranges::lower_bound(moves, match.terminal, {}, &Move::terminal);
             move != moves.end() && move->terminal == match.terminal; ++move) {
          visit(move->slot, move->is_tied ? match.index : 0, run);
        }
      }
    }
  }

  /// It has no branch, so the bounds of the next vertex need not wait for these.
  template <typename Item>
  static void prefetch_ends(std::span<const Item> items) {
    __builtin_prefetch(items.data());
    __builtin_prefetch(items.data() + items.size());
  }

  double rounded(double cost) const { return grid_ == 0 ? cost : std::ceil(cost / grid_) * grid_; }

  void survey_costs(const graphs::Binding& binding, Use use);
  void add_states();
  Slot add_slot(Kind kind);
  void add_moves(State& state, std::span<const grammar::TerminalId> terminals, Slot slot,
                 bool is_tied) const;
  void add_side(graphs::Direction direction, const graphs::Binding& binding,
                const Context& context);

  const graphs::Graph& graph_;
  PathOrder order_;
  std::vector<double> mark_costs_;  ///< Marks are the first leaves.
  graphs::BracketForm form_;

  bool has_negative_ranks_ = false;
  bool searches_weights_ = false;
  double edge_rank_ = 0;  ///< Unless it searches weights.
  double grid_ = 0;       ///< Unless it is 0, ranks are costs rounded up to its multiples.

  grammar::BoxId top_box_ = 0;
  std::uint32_t accepting_states_ = 0;  ///< The final states of the top box.
  std::vector<Slot> starts_;
  std::vector<Kind> kinds_;
  std::vector<State> states_;
  std::vector<Opening> openings_;  ///< Their slots follow those of the states.
  std::array<std::optional<Side>, 2> sides_;
};

}  // namespace gramatrix::forests
