#pragma once

#include <cstddef>

#include "graphs/engine.hpp"
#include "graphs/regular_query.hpp"

namespace gramatrix::graphs {

/// With more sources than this, searching from each in turn loses to the engines that share work.
inline constexpr std::size_t kMostFrontierSources = 16;

/// Searches from each of the query's sources in turn, in a time that follows what it visits and
/// not the size of the graph. `regular` stands for the query's rules.
std::unique_ptr<Answer> solve_by_frontier(const RegularQuery& regular, const Query& query,
                                          const Context& context);

}  // namespace gramatrix::graphs
