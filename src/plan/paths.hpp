#pragma once

#include <memory>
#include <vector>

#include "forests/paths/path_source.hpp"
#include "gramatrix/paths.hpp"
#include "graphs/engine.hpp"

/// The questions on a graph that go beyond its pairs. Each takes a query that has been checked.
namespace gramatrix::plan {

/// The query's ends stand for those of `options`. Its rules, its graph and `context` must outlive
/// the list.
std::unique_ptr<forests::PathSource> list_paths(const graphs::Query& query,
                                                const PathOptions& options, const Context& context);

void least_costs(const graphs::Query& query, const Context& context, const PairCostSink& sink);

std::vector<LabelledEdge> matching_edges(const graphs::Query& query, bool refine,
                                         const Context& context);

}  // namespace gramatrix::plan
