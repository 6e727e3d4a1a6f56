#pragma once

#include "graphs/engine.hpp"

namespace gramatrix::graphs {

/// The tuned engine. It rewrites the grammar into bracket form (`Program`), solves the brackets'
/// matrices row by row (`Product`, `Network`), and takes one last transitive closure (`Closure`).
std::unique_ptr<Answer> solve_matrix(const Query& query, const Context& context);

}  // namespace gramatrix::graphs
