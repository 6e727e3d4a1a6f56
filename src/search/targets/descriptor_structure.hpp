#pragma once

#include "gramatrix/hit.hpp"
#include "motifs/motif.hpp"

namespace gramatrix::searching {

/// The base pairs and the parts of a placement. A part is a single strand, or a helix with all that
/// it encloses. Of a triplex, the first two strands show as pairs; of a quadruplex, none.
Annotation annotation_of(const motifs::Motif& motif, const motifs::Placement& placement);

}  // namespace gramatrix::searching
