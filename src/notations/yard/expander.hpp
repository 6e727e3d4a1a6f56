#pragma once

#include <string>
#include <vector>

#include "notations/vocabulary.hpp"
#include "notations/yard/syntax.hpp"

namespace gramatrix::notations::yard {

/// Resolves names and expands the metarules that the start rule reaches. The first `own` of the
/// `definitions` come from the user's main file, and the rest from included ones. Several
/// definitions of one name are its alternatives. `start`, if not empty, names the start rule.
Rules expand(const std::vector<Definition>& definitions, std::size_t own, const std::string& start);

}  // namespace gramatrix::notations::yard
