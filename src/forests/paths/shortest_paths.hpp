#pragma once

#include <optional>

#include "forests/paths/graph_parser.hpp"
#include "forests/paths/path_lister.hpp"
#include "gramatrix/paths.hpp"

namespace gramatrix::forests {

/// Lists the paths of a query, shortest first. It parses a small neighbourhood of the sources and
/// targets, and a larger one whenever that has no more paths that are sure to come next.
class ShortestPaths {
 public:
  /// The graph and `context` must outlive it. Without `max_length`, the search for a conjunctive
  /// path, which might never end, stops with a warning after `kBarrenLengths` lengths without one.
  ShortestPaths(const graphs::Query& query, std::optional<std::uint64_t> max_length,
                const Context& context);

  static constexpr std::uint64_t kBarrenLengths = 100;

  /// Null after the last. Valid until the next call.
  const Path* next();

 private:
  void widen();
  std::uint64_t length_worth_trying() const;
  const Path* spell(const PathLister::Found& found);

  const graphs::Graph& graph_;
  const Context& context_;
  const GraphParser parser_;
  const std::uint64_t max_length_;
  const bool may_never_end_;

  std::size_t vertices_ = 0;        ///< Roughly how many the forest covers.
  std::uint64_t listed_below_ = 0;  ///< Shorter paths came from an earlier forest.
  std::uint64_t complete_to_ = 0;   ///< The forest has every path of up to this length.
  std::uint64_t barren_from_ = 0;
  bool is_finished_ = false;
  std::optional<GraphParse> parse_;
  std::optional<PathLister> lister_;

  Reservation path_memory_;
  Path path_;
};

}  // namespace gramatrix::forests
