#pragma once

#include <span>
#include <string>
#include <string_view>

#include "motifs/score_machine.hpp"

namespace gramatrix::motifs {

/// `sprintf` as in C. An argument that is missing or of the wrong type fails at `where`.
std::string formatted(std::string_view format, std::span<const ScoreValue> arguments,
                      const grammar::Location& where);

}  // namespace gramatrix::motifs
