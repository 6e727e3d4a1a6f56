#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "grammar/source.hpp"

/// Finds the text of grammars, on disk or bundled.
namespace gramatrix {

/// Text from memory, decoded as a file would be.
grammar::Source inline_grammar(std::string_view text);

/// The file at `path_or_name`, or else the bundled grammar of that name.
grammar::Source find_grammar(const std::string& path_or_name);

/// The file `name` beside `from`, or else the bundled grammar of that name.
grammar::Source find_included(const std::string& name, const grammar::Source& from);

/// ".yrd" for "a.yrd", and for "a.yrd.gz" too. Empty if there is none.
std::string_view extension_of(std::string_view name);

/// YARD grammars are listed without their extension.
std::vector<std::string> bundled_grammar_names();

}  // namespace gramatrix
