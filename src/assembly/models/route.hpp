#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "assembly/graph.hpp"
#include "models/text.hpp"

namespace gramatrix::assembly {

/// A walk laid along a line, and the letters [from, to) of that line. The line's origin is
/// anywhere, so a route can grow at both ends.
struct Route {
  /// The node's letters are [begin, end) of the line. Linked nodes overlap there as in the graph.
  struct Visit {
    Node node = 0;
    std::int64_t begin = 0;
    std::int64_t end = 0;
  };

  /// The origin is the node's first letter.
  static Route within(const Graph& graph, Node node, std::int64_t from, std::int64_t to);

  std::int64_t size() const { return to - from; }
  std::vector<Node> nodes() const;

  void take(const Graph& graph, StepId id);
  /// Takes first steps until the walk reaches `to`. At a dead end it lowers `to` instead.
  void fill_to_end(const Graph& graph);

  /// The same letters on the other strand. Position p becomes -p.
  Route mirrored() const;
  /// The letters [first, last), with only the visits that they need.
  Route part(std::int64_t first, std::int64_t last) const;

  /// The last visit that has the letter.
  const Visit& visit_at(std::int64_t letter) const;

  std::string spell(const Graph& graph) const;
  /// Which ends are dead ends of the graph.
  models::Cut cut(const Graph& graph) const;

  std::vector<Visit> visits;
  std::int64_t from = 0;
  std::int64_t to = 0;
};

/// `head` up to its visit `leave`, then `tail` after its visit `join`, which is of the same node.
/// The line is that of `head`.
Route splice(const Route& head, std::size_t leave, const Route& tail, std::size_t join);

/// Adds to `routes` each way to continue `route` until it reaches its `to` or a dead end. If there
/// are more than `most`, adds some of them and returns false.
bool list_continuations(const Graph& graph, const Route& route, std::size_t most,
                        std::vector<Route>& routes);

/// Whether some one walk has both, with a letter in common.
bool overlap_on_a_walk(const Route& one, const Route& other);

}  // namespace gramatrix::assembly
