#pragma once

#include <functional>
#include <span>

#include "assembly/query.hpp"
#include "assembly/walks.hpp"

namespace gramatrix::assembly {

/// Takes the next sets of hits, which it may move from, and the fraction of the search that is
/// done.
using HitSetSink = std::function<void(std::span<HitSet> sets, double fraction_done)>;

/// Finds every hit in `graph`, up to `query.max_walks` between two ends: the shortest, then the
/// first in the order of their nodes. The hits come by first node, start, length and further nodes.
/// `sink` runs on the calling thread while no other works.
void search(const Graph& graph, const Query& query, const HitSetSink& sink, const Context& context);

}  // namespace gramatrix::assembly
