#pragma once

#include <vector>

#include "notations/yard/syntax.hpp"

namespace gramatrix::notations::yard {

/// Keeps apart the rules that different modules give one name: all but the first become
/// `Module.name`. A use means the rule of its own module, or else of the last module opened that
/// has one, or else the first.
void qualify_names(std::vector<Definition>& definitions);

}  // namespace gramatrix::notations::yard
