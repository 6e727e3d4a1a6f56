#pragma once

#include <cstdint>
#include <string>

#include "io/input.hpp"

namespace gramatrix {

/// The whole of a grammar's file, which is read once and so may be a pipe. Covariance models have
/// no limit on their size, and come as they are if they are binary. Anything else is text of up to
/// `max_bytes`.
std::string read_grammar_file(const std::string& path, std::uint64_t max_bytes, io::Warn warn);

/// The file that holds the models, if `path` is one of the others that `cmpress` writes, or the
/// pressed file itself and no longer there. Otherwise `path`.
std::string pressed_models_or(const std::string& path);

}  // namespace gramatrix
