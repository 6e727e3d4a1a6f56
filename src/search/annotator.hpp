#pragma once

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

struct AnnotatorOptions {
  Alphabet alphabet;
  bool ambiguous_match;
  bool with_structure;
};

/// The derive stage of a grammar, for sequences and walks alike. Each call of the result makes one
/// thread's refiner, which gives each hit its least cost and, `with_structure`, its annotation, and
/// drops those that are over a budget. `rules` are those of `grammar`, written or relaxed. They
/// and `context` must outlive the refiners.
std::function<Refiner()> make_annotators(const plan::CompiledGrammar& grammar,
                                         const grammar::Rules& rules, AnnotatorOptions options,
                                         const Context& context);

}  // namespace gramatrix::searching
