#include "forests/paths/first_paths.hpp"

#include <algorithm>
#include <utility>

#include "forests/paths/traced_search.hpp"
#include "support/assert.hpp"

namespace gramatrix::forests {

FirstPaths::FirstPaths(std::unique_ptr<CostParser> parser, double max_rank,
                       std::optional<Guide> guide, const Context& context)
    : parser_(std::move(parser)),
      max_rank_(max_rank),
      guide_(std::move(guide)),
      context_(context),
      search_(parser_->search(parser_->sources(), CostSearch::Derivations::Cheapest)),
      buffer_(parser_->graph(), context) {
  GRAMATRIX_ASSERT(!parser_->has_negative_ranks());
}

const Path* FirstPaths::next() {
  if (!guide_) return search_on(kEndless);
  if (std::exchange(is_finished_, true)) return nullptr;
  for (std::uint64_t limit = 0; search_.facts_in_callees() <= (limit = patience());) {
    const Path* const path = search_on(limit);
    if (path != nullptr || search_.facts_in_callees() <= limit) return path;
  }
  return follow_guide(guide_->query);
}

// A search that is long but narrow goes on, since `matrix` takes a wave for each level of calls.
std::uint64_t FirstPaths::patience() const {
  constexpr double kLengthOfOneRound = 8;
  const double length = parser_->order() == PathOrder::Length ? search_.rank() : 0;
  const double rounds = std::clamp<double>(length / kLengthOfOneRound, 1, kMostItems);
  return guide_->patience * static_cast<std::uint64_t>(rounds);
}

const Path* FirstPaths::search_on(std::uint64_t patience) {
  if (listed_ == search_.roots().size() && !search_.find_root(max_rank_, patience)) return nullptr;
  const CostSearch::Root& root = search_.roots()[listed_++];
  const bool by_cost = parser_->order() == PathOrder::Cost;
  buffer_.start(root.from, by_cost ? root.rank : 0, by_cost ? 0 : root.rank);
  buffer_.add_derivation(
      root.node, [&](NodeId node) { return *search_.forest().first(node); },
      [&](NodeId leaf) { return parser_->leaf(edge_of(leaf)); });
  return &buffer_.path();
}

const Path* FirstPaths::follow_guide(const graphs::Query& query) {
  GRAMATRIX_ASSERT(parser_->sources().size() == 1);
  const Vertex source = parser_->sources()[0];
  const graphs::Trace trace(query, graphs::Trace::Fit::Loose, context_);
  if (trace.used_node(trace.program().start(), source) == kNone) return nullptr;
  if (parser_->order() == PathOrder::Cost) return search_on(kEndless);
  return find_shortest_path(trace, source, max_rank_, buffer_, context_) ? &buffer_.path()
                                                                         : nullptr;
}

}  // namespace gramatrix::forests
