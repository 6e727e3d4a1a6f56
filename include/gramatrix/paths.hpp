#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/graph.hpp"
#include "gramatrix/parse.hpp"
#include "gramatrix/reach.hpp"

/// The paths of a graph whose labels spell a word of a grammar. One and the same path must match
/// all the conjuncts of `&`. A grammar with `!` is an `InputError`.
///
/// A path costs the weights of its edges, if the graph has any, plus the costs of its cheapest
/// derivation. Asking for costs is an `InputError` if the grammar has `&`, or if a matching path
/// can go round a cycle of negative cost.
namespace gramatrix {

struct PathStep {
  std::string_view label;  ///< It lives as long as the graph.
  bool reversed;           ///< The edge is walked backwards, for `^label`.
  Vertex to;
};

struct Path {
  Vertex from = 0;
  std::vector<PathStep> steps;
  double cost = 0;  ///< Only in `PathOrder::Cost`.
};

enum class PathOrder { Length, Cost };

struct PathOptions {
  std::optional<std::vector<Vertex>> from;  ///< Only paths that start at one of these.
  std::optional<std::vector<Vertex>> to;    ///< Only paths that end at one of these.
  /// Only paths of at most so many edges. Without it, a search with `&` on a graph with cycles
  /// stops with a warning after 100 lengths in a row that have no path.
  std::optional<std::uint64_t> max_length;
  RunOptions run;  ///< The algorithms are `gll` and `glr`, in the order of length.
  PathOrder order = PathOrder::Length;
  bool simple = false;     ///< Only paths that repeat no vertex.
  bool each_pair = false;  ///< Only the first path from each vertex to each other.
};

/// Lists distinct paths lazily, shortest or cheapest first. There may be no end to them.
class Paths {
 public:
  Paths(const Grammar& grammar, const Graph& graph, const PathOptions& options = {});
  Paths(Paths&&) noexcept;
  Paths& operator=(Paths&&) noexcept;
  ~Paths();

  /// The next path, valid until the next call. Null after the last.
  const Path* next();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The number of distinct paths in decimal digits, or `infinite`. A finite number takes as long as
/// listing them. With `&` on a graph with cycles it may need `max_length`, or throw `InputError`.
std::string count_paths(const Grammar& grammar, const Graph& graph,
                        const PathOptions& options = {});

/// Writes the forest that holds every path, however long. As `Yard` it is a grammar of their words.
void write_path_forest(const Grammar& grammar, const Graph& graph, const PathOptions& options,
                       ForestFormat format, const TextSink& sink);

struct PairCost {
  Vertex from;
  Vertex to;
  double cost;

  bool operator==(const PairCost&) const = default;
};

/// As `PairSink`.
using PairCostSink = std::function<void(std::span<const PairCost> pairs)>;

/// The pairs of `reach`, each with the cost of its cheapest path.
void least_costs(const Grammar& grammar, const Graph& graph, const ReachOptions& options,
                 const PairCostSink& sink);

/// All at once. They count against `RunOptions::max_memory`.
std::vector<PairCost> least_costs(const Grammar& grammar, const Graph& graph,
                                  const ReachOptions& options = {});

struct LabelledEdge {
  Vertex from;
  Vertex to;
  std::uint32_t label;  ///< An index into `Graph::labels()`.

  auto operator<=>(const LabelledEdge&) const = default;
};

/// The edges that lie on a matching path, in ascending order. As in `reach`, the conjuncts of `&`
/// may take different paths. With `options.refine`, they are the edges that refinement keeps.
std::vector<LabelledEdge> matching_edges(const Grammar& grammar, const Graph& graph,
                                         const ReachOptions& options = {});

}  // namespace gramatrix
