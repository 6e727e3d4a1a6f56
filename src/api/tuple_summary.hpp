#pragma once

#include <string>
#include <string_view>

#include "gramatrix/explain.hpp"
#include "grammar/tuple_rules.hpp"

namespace gramatrix {

/// `explain` for a multiple context-free grammar. Throws an InputError for a topic that it lacks.
std::string explain_tuples(const grammar::TupleRules& grammar, std::string_view topic,
                           const ExplainOptions& options);

}  // namespace gramatrix
