#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "support/counted_vector.hpp"
#include "tuples/moves.hpp"
#include "tuples/normal_form.hpp"

namespace gramatrix::tuples {

/// A place in a rule's head, with what the chart does there.
///
/// Between places a rule keeps values in numbered registers: for each atom that it has begun to
/// read, how it read it, and each index that it has met. A register is kNone while it is free.
struct Dot {
  enum class Kind : std::uint8_t {
    Terminal,
    Variable,
    End,  ///< Of a component of the head.
  };

  Kind kind = Kind::End;
  bool is_first = false;        ///< Variable: the first component of its atom.
  bool is_last = false;         ///< Variable or End: the last component of its predicate.
  bool has_index = false;       ///< The terminal or predicate takes one.
  bool frees_index = false;     ///< No later dot needs the index.
  std::uint32_t symbol = 0;     ///< A TerminalId, or the PredicateId of the atom or the head.
  std::uint32_t component = 0;  ///< Variable or End: which of that predicate's.
  std::uint32_t atom_register = kNone;   ///< kNone for an atom of one component.
  std::uint32_t index_register = kNone;  ///< kNone if no index is tied here.
  std::uint32_t rule = 0;
  std::uint32_t registers = 0;  ///< How many the rule needs.
  Lookahead next = 0;           ///< What the context-free superset can read from here.
};

/// A grammar as the chart runs it: the heads of all rules, laid end to end. Immutable.
class Program {
 public:
  /// `grammar` is in reading order. `index_letters` has each terminal's, or 0; on strings, where
  /// nothing takes an index, it is empty.
  explicit Program(TupleRules grammar, std::span<const char> index_letters = {});

  const TupleRules& grammar() const { return grammar_; }
  const Dot& operator[](std::uint32_t dot) const { return dots_[dot]; }

  /// The first dot of each rule of `predicate`.
  std::span<const std::uint32_t> entries(PredicateId predicate) const {
    return entries_[predicate];
  }

 private:
  void add_rule(std::uint32_t number, std::span<const char> index_letters);
  void find_lookaheads();

  TupleRules grammar_;
  std::vector<Dot> dots_;
  std::vector<std::vector<std::uint32_t>> entries_;
};

}  // namespace gramatrix::tuples
