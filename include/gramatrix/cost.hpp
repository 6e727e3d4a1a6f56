#pragma once

#include <string>

namespace gramatrix {

/// A cost as every output prints it: `3`, `-1.25` or `inf`. It has up to 12 significant digits,
/// which hides the rounding of sums.
std::string format_cost(double cost);

}  // namespace gramatrix
