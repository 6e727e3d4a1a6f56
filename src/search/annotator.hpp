#pragma once

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

/// Gives each hit its least cost as its score and, `with_structure`, its annotation. The
/// arguments must outlive the refiner.
Refiner make_annotator(const grammar::Rules& rules, const grammar::LetterGrammar& forward,
                       bool with_structure, const Context& context);

}  // namespace gramatrix::searching
