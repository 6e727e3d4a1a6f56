#pragma once

#include "grammar/letters.hpp"

/// Replaces conjunctions and negations of regular parts by their minimal automata, written as sets
/// of letters and inline rules. A parser has to keep a negation open to the end of the text, but an
/// automaton stops where its words do. Parts with too large an automaton stay as they are.
namespace gramatrix::grammar {

/// The same words.
LetterGrammar fold_regular_parts(const LetterGrammar& grammar);

/// The same derivations too: each `&` stays, and its operands are narrowed to the words of the
/// whole. A negated one becomes a rule named `kFoldedNegation`.
LetterGrammar narrow_regular_conjuncts(const LetterGrammar& grammar);

/// Derivations show a rule of this name as a negation.
inline constexpr std::string_view kFoldedNegation = "!";

}  // namespace gramatrix::grammar
