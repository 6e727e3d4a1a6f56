#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "forests/paths/path_parser.hpp"
#include "support/counted_vector.hpp"
#include "tuples/normal_form.hpp"

namespace gramatrix::tuples {

/// One derivation out of the forest of a chart, put in the order of the text.
class Derivation {
 public:
  /// Its children are leaves, kNone, or whatever numbers the caller gives to nodes.
  using Way = forests::Way;

  /// The components of the tuples nest as brackets do, with the moves between them.
  struct Event {
    enum class Kind : std::uint8_t { Open, Move, Close };
    Kind kind;
    std::uint32_t use;     ///< One application of a rule. They are numbered from 0, the root.
    std::uint32_t number;  ///< Of the component, or of the move.
  };

  /// Both must outlive the derivation.
  Derivation(const TupleRules& grammar, const Context& context);

  /// `choose` is asked for each node of the derivation, in an order that its answers determine.
  void assign(std::uint32_t root, const std::function<Way(std::uint32_t node)>& choose);

  std::span<const Event> events() const { return {events_.begin(), events_.end()}; }
  std::uint32_t use_count() const { return uses_.size(); }
  std::uint32_t rule_of(std::uint32_t use) const { return uses_[use].rule; }
  const grammar::Predicate& head_of(std::uint32_t use) const {
    return grammar_.predicates[grammar_.rules[rule_of(use)].head];
  }

 private:
  struct Use {
    std::uint32_t node;
    std::uint32_t rule = 0;
    std::uint32_t first_atom = 0;  ///< The uses of its body follow each other.
    std::uint32_t next_move = 0;   ///< In `moves_`.
  };

  void take_apart(std::uint32_t use, const std::function<Way(std::uint32_t)>& choose);
  void list_events();

  const TupleRules& grammar_;
  const Context& context_;
  CountedVector<Use> uses_;
  CountedVector<std::uint32_t> moves_;
  CountedVector<std::uint32_t> children_;
  CountedVector<Event> pending_;
  CountedVector<Event> events_;
};

}  // namespace gramatrix::tuples
