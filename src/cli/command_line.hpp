#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace gramatrix::cli {

/// Stores the `words` that follow the command's name into its arguments, and returns the
/// positional ones. Throws an InputError for bad usage.
std::vector<std::string> parse_command_line(const Command& command, std::vector<std::string> words);

}  // namespace gramatrix::cli
