#pragma once

#include <memory>

#include "strings/band/program.hpp"
#include "strings/workload.hpp"

/// A screen is a cheap program with one output, which is set at every position where a match
/// starts, and at few others. The exact program then runs only on the text after those.
///
/// Most of an exact circuit serves to keep the lengths of long parts apart. A screen has the exact
/// signals of the parts up to some length. Of a longer part it keeps only where one may start.
namespace gramatrix::strings::band {

/// The nodes for which a screen is exact.
struct ExactParts {
  std::uint32_t max_length = 0;
  bool only_rigid = false;  ///< Only those of one length.
};

Program compile_screen(const grammar::SpanForm& form, Target target, ExactParts parts,
                       const Context& context);

/// Tries screens on the workload's sample, and returns the best; null if it saves too little.
/// The target is that of `exact`, for the usual letters.
std::shared_ptr<const Program> choose_screen(const grammar::SpanForm& form, Target target,
                                             const Program& exact, const Workload& workload,
                                             const Context& context);

}  // namespace gramatrix::strings::band
