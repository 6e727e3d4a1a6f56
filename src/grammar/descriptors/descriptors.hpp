#pragma once

#include "grammar/rules.hpp"

/// Readers of the descriptor languages of RNA motif tools. What they do not support is an
/// InputError that names the feature and its line.
namespace gramatrix::grammar::descriptors {

/// RNAMotif, `.descr`.
bool is_rnamotif(const Source& source);
Rules read_rnamotif(const Source& source);

/// RNABOB and RNArobo, `.des`.
bool is_rnabob(const Source& source);
Rules read_rnabob(const Source& source);

}  // namespace gramatrix::grammar::descriptors
