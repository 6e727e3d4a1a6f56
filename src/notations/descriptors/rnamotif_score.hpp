#pragma once

#include "grammar/descriptor.hpp"
#include "notations/descriptors/rnamotif_syntax.hpp"

namespace gramatrix::notations::descriptors {

/// Compiles all that follows the word `score`. `descriptor` has its elements.
ScoreProgram read_score_section(RnamotifTokens& tokens, RnamotifSyntax& syntax,
                                const Descriptor& descriptor, const FileFinder& find_file);

}  // namespace gramatrix::notations::descriptors
