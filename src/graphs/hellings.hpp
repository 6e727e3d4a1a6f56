#pragma once

#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// Hellings' work-list algorithm on the weak Chomsky form: each new (rule, from, to) is joined with
/// its neighbours on both sides. It finds all pairs, whatever the sources.
std::unique_ptr<Answer> solve_hellings(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
