#pragma once

#include <string>

namespace gramatrix {

/// What a bundled grammar is for, in a sentence. `name` is one of `Grammar::bundled()`.
std::string describe_bundled(const std::string& name);

}  // namespace gramatrix
