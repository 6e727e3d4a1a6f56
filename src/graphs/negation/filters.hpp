#pragma once

#include <optional>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"

namespace gramatrix::graphs {

/// A grammar for `graph` with the same paths as `rules` and no negation, or nothing if a negated
/// part is not regular. A regular conjunct is built in too, so it holds on the same path as the
/// others; `&` is left only between conjuncts that are not regular. Throws a LimitError if the
/// result is too large.
std::optional<grammar::Rules> with_filters_built_in(const grammar::Rules& rules, const Graph& graph,
                                                    const Context& context);

}  // namespace gramatrix::graphs
