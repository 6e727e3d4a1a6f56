#pragma once

#include "graphs/engine.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {

/// Whether no rule repeats anything or has a conjunction, as in same generation.
bool may_be_acyclic(const BracketForm& form);

/// The rows of `matrix` as plain lists, each made once, for a query on a hierarchy. Null if it
/// meets a cycle, goes deep or the lists grow long, which is where `matrix` gains. `form` stands
/// for the rules.
///
/// It is kept beside `matrix` because it pays: rows of a few columns, which hashing and waves only
/// slow down, are what ontologies give. The suite `graph_queries` has both on the Gene Ontology.
std::unique_ptr<Answer> solve_if_acyclic(const BracketForm& form, const Query& query,
                                         const Context& context);

}  // namespace gramatrix::graphs
