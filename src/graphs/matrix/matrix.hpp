#pragma once

#include "graphs/engine.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {

/// The tuned engine. Solving a grammar rule by rule multiplies large, dense matrices, though most
/// of their work is plain reachability. So it rewrites the grammar until only brackets recur
/// (`BracketForm`), compiles that against the graph (`Program`), solves the brackets' matrices row
/// by row from the sources (`Product`, `Network`), and takes one last transitive closure
/// (`Closure`).
///
/// Throughout, a row holds only columns that some path gives, and never loses one. When no wave and
/// no call has work left, the rows are the least fixed point.
std::unique_ptr<Answer> solve_matrix(const Query& query, const Context& context);

/// For a caller that has the query's rules in bracket form already.
std::unique_ptr<Answer> solve_bracket_form(const BracketForm& form, const Query& query,
                                           const Context& context);

}  // namespace gramatrix::graphs
