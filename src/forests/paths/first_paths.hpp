#pragma once

#include <memory>
#include <optional>

#include "forests/paths/cost_search.hpp"
#include "forests/paths/path_source.hpp"

namespace gramatrix::forests {

/// One path of least rank for each pair, in order of rank, straight from one search: it keeps a
/// single derivation of each fact, where a list of all paths needs every one.
class FirstPaths : public PathSource {
 public:
  /// When to ask the `matrix` engine about a query of one pair. A search that is lost in calls can
  /// take a hundred times as long as that engine, and longer still to show that there is no path.
  struct Guide {
    graphs::Query query;
    std::uint64_t patience;  ///< In facts of callees.
  };

  /// The parser has no negative ranks. `context` and the guide's rules must outlive it.
  FirstPaths(std::unique_ptr<CostParser> parser, double max_rank, std::optional<Guide> guide,
             const Context& context);

  const Path* next() override;

 private:
  std::uint64_t patience() const;
  const Path* search_on(std::uint64_t patience);
  const Path* follow_guide(const graphs::Query& query);

  const std::unique_ptr<CostParser> parser_;
  const double max_rank_;
  const std::optional<Guide> guide_;
  const Context& context_;
  CostSearch search_;
  std::uint32_t listed_ = 0;
  bool is_finished_ = false;
  PathBuffer buffer_;
};

}  // namespace gramatrix::forests
