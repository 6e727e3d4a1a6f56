#pragma once

#include <cstdint>

#include "assembly/graph.hpp"
#include "strings/engine.hpp"

namespace gramatrix::assembly {

/// What to look for in a graph. A match on the other strand is a match on the mirrored walk, so
/// one grammar serves both.
struct Query {
  const grammar::LetterGrammar& grammar;
  const strings::Engine& engine;  ///< Compiled for `grammar` and the lengths below.
  std::size_t window = 0;         ///< The most letters to give the engine at once.
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 0;  ///< Finite.

  bool forward = true;  ///< Whether hits may start in a segment as it is written.
  bool reverse = true;  ///< Whether they may start in a reverse complement.
  bool skip_masked = false;
  std::uint64_t max_walks = 100;

  /// Only hits that start in [from, to) of all nodes laid end to end.
  std::uint64_t from = 0;
  std::uint64_t to = ~std::uint64_t{0};

  /// A node is tangled if more walks than this leave it within reach of a hit. It decides how hits
  /// are found, never which.
  std::uint32_t tangle_walks = 2048;
  /// After this many steps without a hit, a search in a tangle starts to remember its dead ends.
  std::uint64_t patience = 1 << 16;
  /// After this many, some seconds' worth, it gives up: whether a conjunction matches some walk is
  /// NP-complete.
  std::uint64_t most_work = 1 << 26;
};

/// The hits that start in the letters [from, to) of a node.
struct Starts {
  Node node = 0;
  std::uint64_t from = 0;
  std::uint64_t to = 0;

  bool empty() const { return from >= to; }
};

constexpr bool is_masked(char letter) { return letter >= 'a' && letter <= 'z'; }

}  // namespace gramatrix::assembly
