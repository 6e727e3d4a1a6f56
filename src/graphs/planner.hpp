#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// The values of `--algorithm` beside `auto`.
std::vector<std::string> engine_names();

/// Throws an InputError for negation, and warns of terminals that label no edge.
void check_query(const Query& query, const Context& context);

/// Checks `query` and answers it with the algorithm in `context.options()`.
std::unique_ptr<Answer> solve(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
