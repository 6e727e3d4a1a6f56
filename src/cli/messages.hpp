#pragma once

#include <string_view>

/// Everything that the command writes to standard error.
namespace gramatrix::cli {

void print_warning(std::string_view message);
void print_error(std::string_view message);

/// Draws a bar once the work has taken a second, if standard error is a terminal.
void show_progress(double fraction_done);
void clear_progress();

}  // namespace gramatrix::cli
