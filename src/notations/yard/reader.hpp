#pragma once

#include <functional>
#include <string>

#include "notations/vocabulary.hpp"

namespace gramatrix::notations::yard {

/// Gives the file that `include "name"` means in `from`, under one name however it is reached.
/// Throws an InputError if there is none.
using IncludeLoader = std::function<Source(const std::string& name, const Source& from)>;

/// Reads YARD rules, or one bare expression. `start`, if not empty, names the start rule.
Rules read(Source source, const std::string& start = "", const IncludeLoader& load = nullptr);

}  // namespace gramatrix::notations::yard
