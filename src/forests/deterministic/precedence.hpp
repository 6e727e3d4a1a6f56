#pragma once

#include "grammar/productions.hpp"
#include "support/context.hpp"

namespace gramatrix::forests {

/// A grammar with just the derivations that are left once the precedences have settled the
/// conflicts of the LALR(1) table, as in Bison. Other conflicts stay, as ambiguities. A nonterminal
/// may be split into several of the same name, so trees read as before.
grammar::Productions with_precedences_built_in(const grammar::Productions& grammar,
                                               const Context& context);

}  // namespace gramatrix::forests
