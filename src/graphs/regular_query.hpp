#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "grammar/finite_automata.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::graphs {

/// A query as one finite automaton, deterministic and minimal unless that would be much larger.
struct RegularQuery {
  grammar::Rules rules;  ///< Its terminals are the automaton's symbols.
  grammar::FiniteAutomaton automaton;
};

/// Whether the form has no recursion, conjunction or tied index.
bool is_regular(const BracketForm& form);

/// For a form that is regular. Nothing if that takes more than `most_states` states.
std::optional<RegularQuery> to_regular_query(BracketForm form, std::size_t most_states);

}  // namespace gramatrix::graphs
