#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "grammar/tuple_rules.hpp"
#include "graphs/terminals.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::tuples {

/// A vertex of a graph, or a position between the letters of a string.
using graphs::Vertex;

/// A set of terminals, which may hold too many: terminals 63 apart share a bit. The top bit is for
/// reading nothing, which every vertex allows.
using Lookahead = std::uint64_t;

inline constexpr Lookahead kReadsNothing = Lookahead{1} << 63;

constexpr Lookahead lookahead_of(grammar::TerminalId terminal) {
  return Lookahead{1} << terminal % 63;
}

/// An edge or a letter, read as a terminal.
struct Move {
  grammar::TerminalId terminal;
  std::uint32_t index;  ///< Of an indexed terminal; otherwise 0.
  Vertex to;
  graphs::Label label;  ///< 0 on a string.

  auto operator<=>(const Move&) const = default;
};

/// The input as the chart sees it: a string is a graph that is one path.
class Moves {
 public:
  explicit Moves(const Context& context);

  void assign(std::span<const grammar::Letter> letters,
              std::span<const grammar::LetterSet> letters_of_terminals);
  /// Leaves out the edges whose index no rule can tie, such as a call that never returns.
  void assign(const graphs::Graph& graph, const grammar::TupleRules& grammar,
              const graphs::Binding& binding);

  Vertex vertex_count() const { return starts_.size() - 1; }

  bool allows(Vertex vertex, Lookahead next) const { return (lookaheads_[vertex] & next) != 0; }

  /// The moves that read `terminal` with `index`, or with any if that is kNone. They ascend.
  std::span<const Move> from(Vertex vertex, grammar::TerminalId terminal,
                             std::uint32_t index) const {
    const Move* const end = moves_.begin() + starts_[vertex + 1];
    const Move* const first =
        std::partition_point(moves_.begin() + starts_[vertex], end, [&](const Move& move) {
          return move.terminal < terminal ||
                 (move.terminal == terminal && index != kNone && move.index < index);
        });
    const Move* last = first;
    while (last != end && last->terminal == terminal && (index == kNone || last->index == index))
      ++last;
    return {first, last};
  }

  /// A forest's leaves are these numbers.
  std::uint32_t number_of(const Move& move) const {
    return static_cast<std::uint32_t>(&move - moves_.begin());
  }
  const Move& operator[](std::uint32_t number) const { return moves_[number]; }
  Vertex start_of(std::uint32_t number) const {
    return static_cast<Vertex>(std::ranges::upper_bound(starts_, number) - starts_.begin() - 1);
  }

 private:
  void clear();
  void end_vertex();

  const Context& context_;
  CountedVector<Move> moves_;
  CountedVector<std::uint32_t> starts_;  ///< By vertex, with one more at the end.
  CountedVector<Lookahead> lookaheads_;  ///< By vertex.
};

}  // namespace gramatrix::tuples
