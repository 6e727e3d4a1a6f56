#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/graph.hpp"
#include "gramatrix/options.hpp"

/// Which vertices of a graph are joined by a path whose labels spell a word of a grammar.
///
/// The conjuncts of `&` may take different paths, unless `same_path` is set. A `!` holds on the
/// same path as its conjuncts. If what it negates is not regular, a cycle in the graph is an
/// `InputError`.
namespace gramatrix {

struct VertexPair {
  Vertex from;
  Vertex to;

  auto operator<=>(const VertexPair&) const = default;
};

struct ReachOptions {
  std::optional<std::vector<Vertex>> from;  ///< Only paths that start at one of these.
  std::optional<std::vector<Vertex>> to;    ///< Only paths that end at one of these.
  RunOptions run;
  /// Tightens `&`: drops the edges that some conjunct uses on no path, until none goes.
  bool refine = false;
  bool same_path = false;  ///< All conjuncts must hold on one path. It needs an acyclic graph.
};

/// Receives pairs in batches, on the calling thread. Within and across batches they ascend.
/// To stop early, throw.
using PairSink = std::function<void(std::span<const VertexPair> pairs)>;

void reach(const Grammar& grammar, const Graph& graph, const ReachOptions& options,
           const PairSink& sink);

/// All pairs at once. They count against `RunOptions::max_memory`.
std::vector<VertexPair> reach(const Grammar& grammar, const Graph& graph,
                              const ReachOptions& options = {});

/// The number of pairs, without listing them.
std::uint64_t count_pairs(const Grammar& grammar, const Graph& graph,
                          const ReachOptions& options = {});

/// The distinct vertices at which the paths end, in ascending order.
std::vector<Vertex> reached_vertices(const Grammar& grammar, const Graph& graph,
                                     const ReachOptions& options = {});

}  // namespace gramatrix
