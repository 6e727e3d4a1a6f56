#pragma once

#include <memory>
#include <optional>

#include "forests/paths/path_lister.hpp"
#include "forests/paths/path_source.hpp"

namespace gramatrix::forests {

/// Lists the paths of a query by rank. It builds the forest of the first ones, and starts again
/// with several times the effort whenever those run out.
class ShortestPaths : public PathSource {
 public:
  /// `context` must outlive it. Unless the filter bounds it, the search for a conjunctive path,
  /// which might never end, stops with a warning after `kBarrenLengths` lengths without one.
  ShortestPaths(std::unique_ptr<PathParser> parser, bool is_conjunctive, const PathFilter& filter,
                const Context& context);

  static constexpr double kBarrenLengths = 100;

  const Path* next() override;
  std::string count() override;

 private:
  bool has_whole_forest() const;
  void widen_forest();
  void start_listing();
  bool is_new(const PathLister::Found& found);
  std::optional<PathLister::Found> find_next();
  double ranks_worth_trying() const;

  const std::unique_ptr<PathParser> parser_;
  const PathFilter filter_;
  const Context& context_;
  const double max_rank_;
  const bool is_bounded_;  ///< The filter leaves finitely many paths.
  const bool may_never_end_;

  TripleIndex listed_;  ///< What a wider forest must not list again.
  double barren_from_ = 0;
  bool is_finished_ = false;
  std::optional<GraphParse> parse_;
  std::optional<PathLister> lister_;
  PathBuffer buffer_;
};

}  // namespace gramatrix::forests
