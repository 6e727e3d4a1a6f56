#pragma once

#include <memory>

#include "graphs/engine.hpp"

namespace gramatrix::plan {

/// The engine behind `--algorithm auto` on the CPU. It answers a query with few sources in a time
/// that follows what those lead to, tries plain lists on a hierarchy, and leaves the rest to
/// `matrix`.
std::unique_ptr<graphs::Answer> solve_locally_or_whole(const graphs::Query& query,
                                                       const Context& context);

}  // namespace gramatrix::plan
