#pragma once

#include <span>

#include "forests/general/machine.hpp"

namespace gramatrix::forests {

/// False only if no word of `machine` contains `letters`. It lets each box return to any of its
/// callers, and says yes where finding out would take long.
bool may_contain(const Machine& machine, std::span<const grammar::Letter> letters);

}  // namespace gramatrix::forests
