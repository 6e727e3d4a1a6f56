#pragma once

#include <string>

namespace gramatrix::io {

/// Turns TriG into the Turtle of all its graphs together, in place and with every line where it
/// was: the braces and the graphs' names go. Raptor's own TriG is older than the standard.
/// What is malformed stays so, for the Turtle parser to report.
void merge_graphs_of_trig(std::string& text);

}  // namespace gramatrix::io
