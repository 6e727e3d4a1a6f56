#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace gramatrix::cli {

/// The text of `gramatrix --help`.
std::string overview_help(const std::vector<Command>& commands);

/// The text of `gramatrix COMMAND --help`.
std::string command_help(const Command& command);

}  // namespace gramatrix::cli
