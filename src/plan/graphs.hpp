#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "graphs/engine.hpp"

namespace gramatrix::plan {

/// The values of `--algorithm` beside `auto`.
std::vector<std::string> engine_names();

/// Throws an InputError, which says that `what` needs it, unless the back end is `cpu`.
void require_cpu(std::string_view what, const Context& context);

/// As `require_cpu`, and warns if an algorithm is asked for, since `method` has but one.
void require_own_engine(std::string_view method, const Context& context);

/// Answers `query`, which has no negation, with the algorithm and back end in `context.options()`.
std::unique_ptr<graphs::Answer> solve(const graphs::Query& query, const Context& context);

}  // namespace gramatrix::plan
