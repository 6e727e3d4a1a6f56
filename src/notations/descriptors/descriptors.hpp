#pragma once

#include "notations/vocabulary.hpp"

/// Readers of the descriptor languages of RNA motif tools. What they do not support is an
/// InputError that names the feature and its line.
namespace gramatrix::notations::descriptors {

/// RNAMotif, `.descr`.
bool is_rnamotif(const Source& source);
Rules read_rnamotif(const Source& source);

/// RNABOB and RNArobo, `.des`.
bool is_rnabob(const Source& source);
Rules read_rnabob(const Source& source);

}  // namespace gramatrix::notations::descriptors
