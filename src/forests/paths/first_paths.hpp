#pragma once

#include <memory>

#include "forests/paths/cost_search.hpp"
#include "forests/paths/path_source.hpp"

namespace gramatrix::forests {

/// One path of least rank for each pair, in order of rank, straight from one search: it keeps a
/// single derivation of each fact, where a list of all paths needs every one.
class FirstPaths : public PathSource {
 public:
  /// The parser has no negative ranks. `context` must outlive it.
  FirstPaths(std::unique_ptr<CostParser> parser, double max_rank, const Context& context);

  const Path* next() override;

 private:
  void spell(const CostSearch::Root& root);

  const std::unique_ptr<CostParser> parser_;
  const double max_rank_;
  const Context& context_;
  CostSearch search_;
  std::uint32_t listed_ = 0;
  TripleIndex empty_nodes_;  ///< Known to have no edge. One may stand for 2^70 empty words.
  PathBuffer buffer_;
};

}  // namespace gramatrix::forests
