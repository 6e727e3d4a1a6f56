#pragma once

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

/// For a motif that is a multiple context-free grammar.
Stages tuple_stages(const Motif& motif, const TargetJob& job);

}  // namespace gramatrix::searching
