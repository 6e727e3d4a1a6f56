#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "forests/general/machine.hpp"
#include "graphs/terminals.hpp"

/// GLL and GLR: parsers for every grammar, on strings and on graphs.
namespace gramatrix::forests {

/// What to parse: a string, or a graph if `steps` is set.
struct Task {
  const Machine& machine;

  std::span<const grammar::Letter> letters;
  std::size_t starts = 1;                 ///< Words start at the positions below this.
  std::uint32_t max_length = kMostItems;  ///< Longer spans are dropped.

  const graphs::Steps* steps = nullptr;  ///< Leaves are numbered as `edge_number` says.
  std::span<const Vertex> sources;
  /// For each vertex, the fewest edges to a target whatever their labels, or kNone. If it is
  /// empty, every vertex is a target.
  std::span<const std::uint32_t> hops;

  /// On a string, only the roots that end where it does are sure to be there.
  bool builds_forest = false;
  /// On a string, give up at the first position after this many steps.
  std::uint64_t effort = std::numeric_limits<std::uint64_t>::max();

  /// If set, GLL builds the forest of a graph from its short paths up. It has every path of up to
  /// `least` edges, and goes on towards `most` while it has no root or the effort lasts.
  struct Lengths {
    std::uint64_t least;
    std::uint64_t most;
  };
  std::optional<Lengths> path_lengths;

  std::uint32_t hops_to_target(Vertex vertex) const { return hops.empty() ? 0 : hops[vertex]; }
};

inline std::uint32_t edge_number(const graphs::Steps& steps, const graphs::Step& step) {
  return static_cast<std::uint32_t>(&step - steps.from(0).data());
}

inline const graphs::Step& numbered_edge(const graphs::Steps& steps, std::uint32_t edge) {
  return steps.from(0).data()[edge];
}

/// A span from a start, or from a source to a target, that the start rule derives.
struct Root {
  Vertex from;
  Vertex to;
  NodeId node;  ///< kNone without a forest.
};

struct Outcome {
  explicit Outcome(const Context& context) : forest(context), roots(context, "the matches") {}

  Forest forest;
  CountedVector<Root> roots;
  std::uint64_t steps = 0;
  bool gave_up = false;
  std::uint64_t complete_to = kEndless;  ///< On a graph, only longer paths may be missing.
};

using GeneralParser = Outcome (*)(const Task& task, const Context& context);

/// Generalised LL over the recursive automaton.
Outcome parse_gll(const Task& task, const Context& context);

/// Generalised LR whose items are the automaton's states, with binarised reductions.
Outcome parse_glr(const Task& task, const Context& context);

/// Where a string stops being the beginning of any word, and what could have come there.
struct Failure {
  Vertex position;
  LetterBits expected;  ///< It may hold the end of the input.
};

Failure find_failure(const Machine& machine, std::span<const grammar::Letter> letters,
                     const Context& context);

}  // namespace gramatrix::forests
