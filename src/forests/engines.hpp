#pragma once

#include <memory>

#include "graphs/engine.hpp"

/// GLL and GLR behind the interface of the other engines on graphs. These build no forest.
namespace gramatrix::forests {

std::unique_ptr<graphs::Answer> solve_gll(const graphs::Query& query, const Context& context);
std::unique_ptr<graphs::Answer> solve_glr(const graphs::Query& query, const Context& context);

}  // namespace gramatrix::forests
