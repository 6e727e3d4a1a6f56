#pragma once

#include "forests/paths/path_source.hpp"
#include "graphs/edges/trace.hpp"

namespace gramatrix::forests {

/// Spells a shortest path of a context-free `trace` from `source`, which has one. Returns false if
/// it is longer than `max_length`.
///
/// It is `CostSearch` for lengths on the places that the `matrix` engine has shown to lead
/// on. It stands beside that because, with few places and no weights, its state fits the cache:
/// on the hardest pairs of alias graphs it is about five times as fast.
bool find_shortest_path(const graphs::Trace& trace, Vertex source, double max_length,
                        PathBuffer& buffer, const Context& context);

}  // namespace gramatrix::forests
