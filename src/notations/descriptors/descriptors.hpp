#pragma once

#include <functional>
#include <string>

#include "notations/vocabulary.hpp"

/// Readers of the descriptor languages of RNA motif tools, and of dot-bracket files.
namespace gramatrix::notations::descriptors {

/// Reads a file that the descriptor `from` needs, or throws an InputError.
using FileFinder = std::function<Source(const std::string& name, const Source& from)>;

/// RNAMotif, `.descr`. It finds included files and energy tables through `find_file`.
bool is_rnamotif(const Source& source);
Rules read_rnamotif(const Source& source, const FileFinder& find_file);

/// RNABOB and RNArobo, `.des`.
bool is_rnabob(const Source& source);
Rules read_rnabob(const Source& source);

/// A name, a line of IUPAC codes and a line of brackets, `.dbn`.
bool is_dot_bracket(const Source& source);
Rules read_dot_bracket(const Source& source);

}  // namespace gramatrix::notations::descriptors
