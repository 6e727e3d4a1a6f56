#pragma once

#include <optional>

#include "forests/paths/graph_parser.hpp"
#include "forests/paths/path_lister.hpp"
#include "gramatrix/paths.hpp"

namespace gramatrix::forests {

/// Lists the paths of a query, shortest first. It builds the forest of the shortest ones, and
/// starts again with several times the effort whenever those run out.
class ShortestPaths {
 public:
  /// The graph and `context` must outlive it. Without `max_length`, the search for a conjunctive
  /// path, which might never end, stops with a warning after `kBarrenLengths` lengths without one.
  ShortestPaths(const graphs::Query& query, std::optional<std::uint64_t> max_length,
                const Context& context);

  static constexpr std::uint64_t kBarrenLengths = 100;

  /// Null after the last. Valid until the next call.
  const Path* next();

  /// Their number in decimal digits, or "infinite". Call it in place of `next`.
  std::string count();

 private:
  void widen_forest();
  void start_listing();
  std::optional<PathLister::Found> find_next();
  std::uint64_t length_worth_trying() const;
  const Path* spell(const PathLister::Found& found);

  const graphs::Graph& graph_;
  const Context& context_;
  const GraphParser parser_;
  const std::uint64_t max_length_;
  const bool may_never_end_;

  std::uint64_t listed_below_ = 0;  ///< Shorter paths came from an earlier forest.
  std::uint64_t barren_from_ = 0;
  bool is_finished_ = false;
  std::optional<GraphParse> parse_;
  std::optional<PathLister> lister_;

  Reservation path_memory_;
  Path path_;
};

}  // namespace gramatrix::forests
