#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "assembly/walks.hpp"

namespace gramatrix::assembly {

/// Keeps one hit of each group that overlaps: the lowest score, then the longest, then the first.
/// Hits overlap if they share a base of a segment, on either strand; a base in the overlap of a
/// link is in both its segments. `scores` are those of all hits, in order.
void keep_best(const Graph& graph, std::span<HitSet> sets,
               const CountedVector<std::uint32_t>& scores, const Context& context);

}  // namespace gramatrix::assembly
