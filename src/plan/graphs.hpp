#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graphs/engine.hpp"

namespace gramatrix::plan {

/// The values of `--algorithm` beside `auto`.
std::vector<std::string> engine_names();

/// Throws an InputError for negation, and warns of terminals that label no edge.
void check_query(const graphs::Query& query, const Context& context);

/// Checks `query` and answers it with the algorithm in `context.options()`.
std::unique_ptr<graphs::Answer> solve(const graphs::Query& query, const Context& context);

}  // namespace gramatrix::plan
