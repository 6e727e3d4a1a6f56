#pragma once

#include <cstddef>

/// Limits on input files, far above real use. docs/inputs.md states them to users.
namespace gramatrix::io {

/// Of a line that is held whole, such as a header. Lines of sequence stream, at any length.
inline constexpr std::size_t kMaxLineBytes = 16 << 20;

/// Of the name of a record or a segment, which is copied into each of its hits.
inline constexpr std::size_t kMaxNameBytes = 64 << 10;

}  // namespace gramatrix::io
