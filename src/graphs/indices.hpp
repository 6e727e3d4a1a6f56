#pragma once

#include <vector>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"

/// Names that end in `_i`. The index of such a terminal or rule is open until the smallest sequence
/// that holds two open parts ties them together. A repetition, a conjunction and a rule close what
/// is still open inside them, except that a rule named `x_i` hands its own index to its
/// alternatives. `_j` and `_k` do the same, each for itself.
namespace gramatrix::graphs {

/// Whether each expression has an index `_i` that a sequence around it may tie.
std::vector<bool> open_indices(const grammar::Rules& rules);

/// An equal grammar for `graph` whose only index is `_i`. Indices that nest or lie apart are
/// renamed. One that crosses another is expanded as below.
grammar::Rules with_one_index_letter(const grammar::Rules& rules, const Graph& graph);

/// An equal grammar for `graph` in which no index is tied: each such sequence becomes one
/// alternative, and each rule `x_i` one rule, for every index that the graph has.
grammar::Rules expand_indices(const grammar::Rules& rules, const Graph& graph);

}  // namespace gramatrix::graphs
