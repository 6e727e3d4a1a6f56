#include "forests/paths/first_paths.hpp"

#include <utility>

#include "support/assert.hpp"

namespace gramatrix::forests {

FirstPaths::FirstPaths(std::unique_ptr<CostParser> parser, double max_rank, const Context& context)
    : parser_(std::move(parser)),
      max_rank_(max_rank),
      context_(context),
      search_(parser_->search(parser_->sources(), CostSearch::Derivations::Cheapest)),
      empty_nodes_(context, kPathSearch),
      buffer_(parser_->graph(), context) {
  GRAMATRIX_ASSERT(!parser_->has_negative_ranks());
}

const Path* FirstPaths::next() {
  if (listed_ == search_.roots().size() && !search_.find_root(max_rank_)) return nullptr;
  spell(search_.roots()[listed_++]);
  return &buffer_.path();
}

void FirstPaths::spell(const CostSearch::Root& root) {
  struct Visit {
    NodeId id;
    std::uint32_t edges_before = kNone;  ///< kNone until its children have been put on the stack.
  };
  const bool by_cost = parser_->order() == PathOrder::Cost;
  buffer_.start(root.from, by_cost ? root.rank : 0, by_cost ? 0 : root.rank);
  CountedVector<Visit> visits(context_, kPathSearch);
  for (visits.push_back({root.node}); !visits.empty();) {
    const Visit visit = visits.pop_back();
    const auto edges = static_cast<std::uint32_t>(buffer_.path().steps.size());
    if (is_leaf(visit.id)) {
      if (const Leaf leaf = parser_->leaf(edge_of(visit.id)); leaf.is_edge()) buffer_.add(leaf);
    } else if (visit.edges_before != kNone) {
      if (visit.edges_before == edges) empty_nodes_.insert({visit.id, 0, 0});
    } else if (is_node(visit.id) && empty_nodes_.find({visit.id, 0, 0}) == kNone) {
      const Packed& way = *search_.forest().first(visit.id);
      visits.push_back({visit.id, edges});
      visits.push_back({way.right});
      visits.push_back({way.left});
    }
  }
}

}  // namespace gramatrix::forests
