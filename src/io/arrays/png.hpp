#pragma once

#include <cstdint>
#include <string_view>

#include "gramatrix/output.hpp"

namespace gramatrix::io {

/// A picture with a black pixel for each byte of `cells` that is not zero, row after row.
void write_png(Output& output, std::uint32_t rows, std::uint32_t columns, std::string_view cells);

}  // namespace gramatrix::io
