#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "assembly/models/loci.hpp"

namespace gramatrix::assembly {

/// The hits of the searcher's models along the walks of `graph`, as `Loci::report` chooses them: by
/// first node, start, length, further nodes and model. A dead end counts as the end of a record.
std::vector<RouteHit> search_models(const Graph& graph, const models::Searcher& searcher,
                                    std::uint64_t max_walks,
                                    const std::function<void(double)>& progress,
                                    const Context& context);

}  // namespace gramatrix::assembly
