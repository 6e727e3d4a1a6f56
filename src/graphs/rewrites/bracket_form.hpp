#pragma once

#include <string_view>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"

namespace gramatrix::graphs {

/// The names that mark a bracket, and one whose two steps take the same index.
inline constexpr std::string_view kBracket = "bracket";
inline constexpr std::string_view kTiedBracket = "tied bracket";

inline bool is_bracket(const grammar::Rule& rule) {
  return rule.name == kBracket || rule.name == kTiedBracket;
}

/// An equal grammar with as little recursion as could be found, however the user wrote it.
///
/// Left and right recursion become repetition and rules are inlined, so that what remains of
/// recursion is mostly brackets: rules `open inner close`, where `inner` refers to a rule, `close`
/// is a choice of terminals, and `open` is one or is empty. No rule refers to the start rule.
/// Outside a tied bracket, an indexed terminal matches every index.
grammar::Rules to_bracket_form(const grammar::Rules& rules, const Graph& graph);

/// The grammar of the same paths walked from their end.
grammar::Rules mirrored(const grammar::Rules& rules);

}  // namespace gramatrix::graphs
