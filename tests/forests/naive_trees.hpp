#pragma once

#include <set>
#include <string>
#include <string_view>

#include "gramatrix/parse.hpp"
#include "grammar/rules.hpp"

/// Derivations from their definition, for grammars of one-letter terminals on ASCII text.
namespace gramatrix::testing {

/// Whether the children of each node spell a word of its rule's body, and the leaves spell `text`.
bool is_derivation(const grammar::Rules& rules, std::string_view text, Tree tree);

/// One form of a tree that differs whenever the trees do.
std::string canonical(Tree tree);

/// The `canonical` form of every derivation. The rules are context-free, and there are few.
std::set<std::string> naive_trees(const grammar::Rules& rules, std::string_view text);

}  // namespace gramatrix::testing
