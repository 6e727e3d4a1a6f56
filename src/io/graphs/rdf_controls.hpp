#pragma once

#include <memory>

#include "io/bytes/stream.hpp"

namespace gramatrix::io {

/// RDF's literals may hold any character, even NUL, which `Input` takes for a sign of damage. This
/// writes control characters as escapes such as `\u0000`, which outside a literal or a comment are
/// still an error. A stream that has one before any quote is binary, and is returned as it is.
std::unique_ptr<ByteStream> with_controls_escaped(std::unique_ptr<ByteStream> stream);

}  // namespace gramatrix::io
