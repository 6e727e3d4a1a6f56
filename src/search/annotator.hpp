#pragma once

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

/// The derive stage of a grammar, for sequences and walks alike. Each call of the result makes one
/// thread's refiner, which gives each hit its least cost and, `with_structure`, its annotation, and
/// drops those that are over a budget. `rules` and `context` must outlive them all.
/// Compiling can take longer than a search that finds nothing, so it waits for the first hit,
/// unless `at_once`: a cycle of negative cost must be refused in any case.
std::function<Refiner()> make_annotators(const grammar::Rules& rules, Alphabet alphabet,
                                         bool ambiguous_match, bool with_structure, bool at_once,
                                         const Context& context);

}  // namespace gramatrix::searching
