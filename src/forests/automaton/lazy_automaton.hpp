#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "forests/automaton/link_lists.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// A deterministic automaton for a context-free grammar, built as far as the text leads.
///
/// Its states are all the stacks that a parser could have: a set of links, each a slot of the
/// machine and a frame. A frame lists where a box returns to, again as links. Nothing in either is
/// a position, and equal lists share one number, so a situation that comes again is the same state
/// and costs one look in a table. A new one costs a step of Earley's algorithm.
///
/// Invariants:
/// - A frame refers only to older frames, or to itself. Boxes that reach each other by left
///   recursion share a frame, and no others do.
/// - No link to an older frame has a slot that can only end its box: it is replaced by that box's
///   returns. So right recursion builds no stack, and a regular grammar has finitely many states.
///
/// It belongs to one thread.
class LazyAutomaton {
 public:
  /// The offset of a row of the table.
  using State = std::uint32_t;
  static constexpr State kDead = 0;

  /// A cell of the table is a state, with this bit if it is unknown, dead or accepting.
  static constexpr std::uint32_t kSpecial = kMostItems + 1;

  /// `machine` has no conjunction or negation. Both must outlive the automaton.
  LazyAutomaton(const Machine& machine, const Context& context);

  State start() const { return start_; }

  /// Goes on from `state` over `letters`, until it is dead or has just accepted. Returns how many
  /// it took, and whether it has.
  std::pair<std::size_t, bool> run(State& state, std::span<const grammar::Letter> letters) {
    const std::uint32_t* cells = table_->cells.data();
    std::size_t now = state;
    for (std::size_t at = 0; at < letters.size(); ++at) {
      std::uint32_t cell = cells[now + letters[at]];
      if (cell >= kSpecial) [[unlikely]] {
        if (cell == kNone) cell = add_move(static_cast<State>(now), letters[at]);
        cells = table_->cells.data();
        if (cell >= kSpecial) {
          state = cell - kSpecial;
          return {at + 1, state != kDead};
        }
      }
      now = cell;
    }
    state = static_cast<State>(now);
    return {letters.size(), false};
  }

  /// Whether the grammar derives `letters`. Nothing if that takes more than `effort` steps.
  std::optional<bool> accepts(std::span<const grammar::Letter> letters, std::uint64_t effort);

  /// The work of building states so far, in steps like those of GLL.
  std::uint64_t steps() const { return steps_; }

  bool is_full() const { return table_->bytes() > most_bytes_; }

  /// Forgets all states but `live`, which are renumbered.
  void keep_only(std::span<State> live);

 private:
  /// In place of a frame: the one that holds the link, or for a box just called, the one to come.
  static constexpr std::uint32_t kOwnFrame = kNone;
  /// The slot to which the start rule returns.
  static constexpr Slot kAccept = kNone;

  struct Table {
    explicit Table(const Context& context)
        : frames(context), states(context), cells(context, "the table of the automaton") {}
    std::uint64_t bytes() const { return frames.bytes() + states.bytes() + 4ULL * cells.size(); }

    LinkLists frames;
    LinkLists states;
    CountedVector<std::uint32_t> cells;
  };

  void add_first_states();
  State state_of(std::vector<Link>& links);
  std::uint32_t add_move(State from, std::uint32_t letter);
  bool is_accepting(State state);

  void close(State state, std::uint32_t letter);
  void expand(Slot slot, std::uint32_t frame, std::uint32_t letter);
  void reach(Slot slot, std::uint32_t frame, std::uint32_t letter);
  void make_frames();
  void add_link(Link link, std::vector<Link>& links);
  std::uint32_t group_of(Slot slot) const {
    return machine_.facts(machine_.box_of(slot)).left_group;
  }

  template <typename Visit>
  void for_each_return(BoxId box, std::uint32_t frame, Visit visit);

  const Machine& machine_;
  const Context& context_;
  std::uint32_t width_;  ///< A cell for each letter.
  std::uint64_t usual_bytes_;
  std::uint64_t most_bytes_;
  std::unique_ptr<Table> table_;
  State start_ = kDead;
  std::uint64_t steps_ = 0;

  // The scratch of one move.
  TripleIndex reached_;  ///< (slot, frame), before the letter.
  TripleIndex skipped_;  ///< The ends of boxes that `add_link` has looked through.
  std::vector<Link> calls_;
  std::vector<Link> shifts_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> new_frames_;  ///< By group of boxes.
};

}  // namespace gramatrix::forests
