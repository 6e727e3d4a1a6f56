#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/graph.hpp"
#include "gramatrix/parse.hpp"

/// The paths of a graph whose labels spell a word of a grammar. One and the same path must match
/// all the conjuncts of `&`. A grammar with `!` is an `InputError`.
namespace gramatrix {

struct PathStep {
  std::string_view label;  ///< It lives as long as the graph.
  bool reversed;           ///< The edge is walked backwards, for `^label`.
  Vertex to;
};

struct Path {
  Vertex from = 0;
  std::vector<PathStep> steps;
};

struct PathOptions {
  std::optional<std::vector<Vertex>> from;  ///< Only paths that start at one of these.
  std::optional<std::vector<Vertex>> to;    ///< Only paths that end at one of these.
  /// Only paths of at most so many edges. Without it, a search with `&` on a graph with cycles
  /// stops with a warning after 100 lengths in a row that have no path.
  std::optional<std::uint64_t> max_length;
  RunOptions run;  ///< The algorithms are `gll` and `glr`.
};

/// Lists distinct paths lazily, shortest first. There may be no end to them.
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

}  // namespace gramatrix
