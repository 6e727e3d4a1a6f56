#pragma once

#include <memory>
#include <string>
#include <vector>

#include "strings/engine.hpp"
#include "strings/workload.hpp"

namespace gramatrix::plan {

/// The values of `--algorithm` for searches, beside `auto`.
std::vector<std::string> string_engine_names();

/// Compiles `query` for the algorithm and back end in `context.options()`. For `auto`, takes the
/// engine with the least estimated time. Throws an InputError for an unknown name.
std::unique_ptr<strings::Engine> string_engine(const strings::Query& query,
                                               const strings::Workload& workload,
                                               const Context& context);

}  // namespace gramatrix::plan
