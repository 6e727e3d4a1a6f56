#pragma once

#include <string_view>

#include "gramatrix/sequences.hpp"
#include "io/input.hpp"

namespace gramatrix::io {

/// Tells the format from the first lines, unless `given` is not `Auto`. Consumes any title above
/// the first record, with a warning.
InputFormat detect_format(Input& input, InputFormat given = InputFormat::Auto);

constexpr bool is_plain_text(InputFormat format) {
  return format == InputFormat::Text || format == InputFormat::WholeText;
}

constexpr bool is_assembly_graph(InputFormat format) {
  return format == InputFormat::Gfa || format == InputFormat::Fastg || format == InputFormat::Bcalm;
}

/// Whether `line` has letters, nearly all of them A, C, G, T, U or N, and else only layout.
bool looks_like_bases(std::string_view line);

}  // namespace gramatrix::io
