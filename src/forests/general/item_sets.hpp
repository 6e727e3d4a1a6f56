#pragma once

#include <deque>
#include <map>
#include <vector>

#include "forests/general/machine.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// The LR(0) automaton whose items are the states of a recursive automaton. It can be exponentially
/// large, so only what the input leads to is built. Set 0 is the initial one.
class ItemSets {
 public:
  struct Set {
    std::vector<StateId> items;  ///< Each of these ascends.
    std::vector<BoxId> predicted;
    std::vector<StateId> finals;
    std::vector<BoxId> conjunctions;
    std::vector<BoxId> negations;
  };

  struct Move {
    struct ItemStep {
      StateId after;
      StateId before;

      auto operator<=>(const ItemStep&) const = default;
    };

    std::uint32_t target = kNone;  ///< kNone if no item takes the symbol.
    std::vector<ItemStep> steps;   ///< Ascending: a reduction retraces them.
  };

  ItemSets(const Machine& machine, const Context& context);

  /// References stay valid as the automaton grows.
  const Set& operator[](std::uint32_t set) const { return sets_[set]; }
  const Move& after_terminal(std::uint32_t set, grammar::TerminalId terminal) {
    return move(set, terminal, false);
  }
  const Move& after_box(std::uint32_t set, BoxId box) { return move(set, box, true); }

 private:
  const Move& move(std::uint32_t set, std::uint32_t symbol, bool is_call);
  void add_closure(std::vector<StateId> items, std::vector<BoxId> called);

  const Machine& machine_;
  Reservation memory_;
  std::deque<Set> sets_;
  std::map<std::vector<StateId>, std::uint32_t> by_kernel_;
  TripleIndex move_numbers_;
  std::deque<Move> moves_;
};

}  // namespace gramatrix::forests
