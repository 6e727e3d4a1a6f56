#pragma once

#include <cstdint>
#include <vector>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"

namespace gramatrix::graphs {

enum class RuleKind : std::uint8_t {
  Box,          ///< Any expression.
  Bracket,      ///< `open inner close`.
  TiedBracket,  ///< A bracket whose two steps take the same index.
  /// One index on more than two steps makes a chain of tied brackets. Each but the first has no
  /// opening step, and takes its index from the closing step of the one before.
  ChainStart,
  ChainMiddle,
  ChainEnd,
};

/// What becomes of an index on more than two edges: a copy of the grammar for each index, or a
/// chain.
enum class LongTies { Copied, Chained };

struct BracketParts {
  std::vector<grammar::TerminalId> open;
  std::vector<grammar::TerminalId> close;
  std::uint32_t inner;
  bool is_tied;
  bool takes_index = false;   ///< From the bracket before it in a chain.
  bool passes_index = false;  ///< To the next.
};

/// A grammar in which what remains of recursion is mostly brackets. In a bracket, `inner` refers to
/// a rule, `close` is a choice of terminals, and `open` is one or is empty. No rule refers to the
/// start rule. Outside a tied bracket, an indexed terminal matches every index.
struct BracketForm {
  grammar::Rules rules;
  std::vector<RuleKind> kinds;  ///< By rule.

  /// Takes the number of a rule, or of a box of the rules' automaton.
  RuleKind kind(std::uint32_t box) const { return box < kinds.size() ? kinds[box] : RuleKind::Box; }
  bool is_bracket(std::uint32_t box) const { return kind(box) != RuleKind::Box; }

  /// A box that is no bracket is its own inner part, between no steps.
  BracketParts parts_of(std::uint32_t box) const;
};

/// An equal grammar with as little recursion as could be found, however the user wrote it: left
/// and right recursion become repetition, and rules are inlined. Costs are dropped.
BracketForm to_bracket_form(const grammar::Rules& rules, const Graph& graph,
                            LongTies long_ties = LongTies::Copied);

/// The grammar of the same paths walked from their end.
grammar::Rules mirrored(const grammar::Rules& rules);

}  // namespace gramatrix::graphs
