#pragma once

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

/// The derive stage of a grammar, for sequences and walks alike. Each call of the result makes one
/// thread's refiner, which gives each hit its least cost and, `with_structure`, its annotation, and
/// drops those that are over a budget. `rules` and `context` must outlive them all.
std::function<Refiner()> make_annotators(const grammar::Rules& rules, Alphabet alphabet,
                                         bool ambiguous_match, bool with_structure,
                                         const Context& context);

}  // namespace gramatrix::searching
