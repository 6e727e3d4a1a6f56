#pragma once

#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "gramatrix/search.hpp"

namespace gramatrix::cli {

/// Loads each file or bundled grammar, and each folder's files in the order of their names. A
/// grammar is named after its file's stem.
std::vector<NamedGrammar> load_grammars(const std::vector<std::string>& paths,
                                        const CommonArguments& common);

}  // namespace gramatrix::cli
