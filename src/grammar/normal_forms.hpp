#pragma once

#include "grammar/rules.hpp"

/// The textbook normal forms. Each keeps the language, drops costs and useless rules, and leaves
/// terminals as they are. A rule's body is a choice of the alternatives listed, where a choice or
/// conjunction of one part is that part. Each throws a LimitError if the result is too large.
namespace gramatrix::grammar {

/// Weak Chomsky form: `B C`, a terminal or `eps`, in any rule. A conjunctive grammar also gets
/// conjunctions of these. It joins the same pairs in a graph, provided that no terminal is indexed.
/// Throws an InputError for a grammar with negation.
Rules to_weak_chomsky_form(const Rules& rules);

/// Chomsky form: `B C` or a terminal, and `eps` only in a start rule that no rule uses.
/// Throws an InputError for a grammar with conjunction or negation.
Rules to_chomsky_form(const Rules& rules);

/// Okhotin's binary form, which extends Chomsky's to `B C & D E & !(F G)`. Terminals such as `.`
/// stand for sets of letters, so they too may be joined: `. & !'a'`.
Rules to_binary_form(const Rules& rules);

}  // namespace gramatrix::grammar
