#pragma once

#include <span>

#include "motifs/score_machine.hpp"

/// What can be told of a score program without running it.
namespace gramatrix::motifs {

/// Whether a verdict or score can depend on the placements that came before: through HOLD, through
/// a variable that is read before it is set, or through the type of a variable's first value. If
/// not, placements may be scored in any order, on any thread. `values` are those after BEGIN.
bool depends_on_order(const ScoreProgram& program, std::span<const ScoreValue> values);

/// Whether SCORE is a free energy or a sum with one, so that less is better.
bool is_energy_score(const ScoreProgram& program);

/// Whether it uses SLEN or `loc`.
bool reads_record_length(const ScoreProgram& program);

}  // namespace gramatrix::motifs
