#pragma once

#include <optional>
#include <vector>

#include "forests/forest.hpp"
#include "forests/letter_bits.hpp"
#include "grammar/automaton.hpp"
#include "grammar/letters.hpp"

namespace gramatrix::forests {

using grammar::BoxId;
using grammar::StateId;

/// A state of the automaton, or `finish_of` a box: what a parser has reached over some span.
using Slot = std::uint32_t;

/// A recursive automaton with what GLL and GLR need to know of it. Immutable.
class Machine {
 public:
  /// Where a word of the start rule may end.
  enum class Ending { AtTheEnd, Anywhere };

  /// For graphs: the terminals are those of `rules`.
  explicit Machine(const grammar::Rules& rules);

  /// For strings: one terminal for each letter, so that the boxes are deterministic on letters
  /// even where the grammar's terminals overlap.
  Machine(const grammar::LetterGrammar& grammar, Ending ending, const Context& context);

  struct BoxFacts {
    NodeKind kind;
    grammar::RuleId rule;  ///< The box's own, or for a generated box one that calls it.
    bool start_is_reentered = false;
    bool nullable = false;
    bool is_operand = false;
    std::uint32_t stratum = 0;
    /// Boxes that can call each other before any letter share it. A caller's is never lower.
    std::uint32_t left_group = 0;
    /// For graphs: if a terminal comes next in the body of every caller, then which ones.
    std::optional<LetterBits> followers;
  };

  BoxId start() const { return automaton_.start; }
  const grammar::State& state(StateId id) const { return automaton_.states[id]; }
  const grammar::Box& box(BoxId id) const { return automaton_.boxes[id]; }
  const BoxFacts& facts(BoxId id) const { return facts_[id]; }
  BoxId box_count() const { return static_cast<BoxId>(facts_.size()); }
  bool is_context_free() const { return is_context_free_; }

  Slot finish_of(BoxId box) const { return state_count_ + box; }
  bool is_finish(Slot slot) const { return slot >= state_count_; }
  BoxId box_of(Slot slot) const { return is_finish(slot) ? slot - state_count_ : state(slot).box; }

  /// The members below are for strings. The end of the input is one more letter.
  std::uint32_t end_of_input() const { return static_cast<std::uint32_t>(terminals_.size() - 1); }
  grammar::TerminalId terminal_of(std::uint32_t letter) const { return terminals_[letter]; }

  /// False if `letter` cannot come next after `slot`, in any context.
  bool may_precede(Slot slot, std::uint32_t letter) const { return next_[slot].contains(letter); }

  /// False if the rest of the box from `state` cannot begin with `letter`.
  bool may_start(StateId state, std::uint32_t letter) const {
    return next_[finish_of(box_count()) + state].contains(letter);
  }

  /// Whether the rest of the box from `state` derives the empty word and no other.
  bool only_ends(StateId state) const { return only_ends_[state]; }

  bool ends_anywhere() const { return ending_ == Ending::Anywhere; }

 private:
  void compile(const grammar::Rules& rules);
  void find_followers(std::size_t terminals);
  void find_lookaheads(const Context& context);
  void find_ends();
  void find_left_groups();

  grammar::Automaton automaton_;
  std::uint32_t state_count_ = 0;
  std::vector<BoxFacts> facts_;
  std::vector<grammar::TerminalId> terminals_;  ///< By letter; kNone if no terminal takes it.
  std::vector<std::uint32_t> letters_;          ///< By terminal.
  std::vector<LetterBits> next_;                ///< By slot, and then what `may_start`.
  std::vector<bool> only_ends_;
  Ending ending_ = Ending::AtTheEnd;
  bool is_context_free_ = true;
};

}  // namespace gramatrix::forests
