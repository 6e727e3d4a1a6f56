#pragma once

#include <memory>

#include "graphs/engine.hpp"
#include "strings/engine.hpp"

/// GLL and GLR behind the interfaces of the other engines. These build no forest.
namespace gramatrix::forests {

std::unique_ptr<strings::Engine> make_gll_engine(const strings::Query& query,
                                                 const Context& context);
std::unique_ptr<strings::Engine> make_glr_engine(const strings::Query& query,
                                                 const Context& context);

std::unique_ptr<graphs::Answer> solve_gll(const graphs::Query& query, const Context& context);
std::unique_ptr<graphs::Answer> solve_glr(const graphs::Query& query, const Context& context);

}  // namespace gramatrix::forests
