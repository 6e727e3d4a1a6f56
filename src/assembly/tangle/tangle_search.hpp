#pragma once

#include <memory>
#include <span>
#include <vector>

#include "assembly/query.hpp"
#include "assembly/walks.hpp"

namespace gramatrix::assembly {

/// The hits from one start, by length and then by the order of their steps.
struct TangleHits {
  Position start;
  std::unique_ptr<HitSet> found;
};

/// Finds the hits from starts that too many walks leave to spell them all. Reachability gives the
/// ends that a start may have, and only walks that can still match are followed to each.
///
/// `tangled` and the result are in ascending order; starts without hits are left out. Throws a
/// LimitError if conjunctions or negations leave too many walks to try between two ends.
std::vector<TangleHits> search_tangles(const Graph& graph, const Query& query,
                                       std::span<const Starts> tangled, const Context& context);

}  // namespace gramatrix::assembly
