#pragma once

#include <memory>

#include "forests/paths/path_parser.hpp"
#include "graphs/engine.hpp"
#include "tuples/normal_form.hpp"

namespace gramatrix::tuples {

/// Builds the whole forest of a query at once. `grammar` is as for `GraphTask`. What `query` refers
/// to, and `context`, must outlive the parser.
std::unique_ptr<forests::PathParser> path_parser(TupleRules grammar, const graphs::Query& query,
                                                 PathOrder order, const Context& context);

}  // namespace gramatrix::tuples
