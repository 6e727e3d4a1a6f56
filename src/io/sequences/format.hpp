#pragma once

#include <string_view>

#include "gramatrix/sequences.hpp"
#include "io/input.hpp"

namespace gramatrix::io {

/// BAM, CRAM or 2bit by the signature that `head` starts with; otherwise `Auto`.
InputFormat binary_format(std::string_view head);

/// Tells the format from the first lines, unless `given` is not `Auto`. Consumes any title above
/// the first record, with a warning. If it `expects_sequences`, it looks harder below a title.
InputFormat detect_format(Input& input, InputFormat given = InputFormat::Auto,
                          bool expects_sequences = false);

bool is_clustal_header(std::string_view line);

constexpr bool is_plain_text(InputFormat format) {
  return format == InputFormat::Text || format == InputFormat::WholeText;
}

constexpr bool is_assembly_graph(InputFormat format) {
  return format == InputFormat::Gfa || format == InputFormat::Fastg || format == InputFormat::Bcalm;
}

constexpr bool is_aligned_reads(InputFormat format) {
  return format == InputFormat::Sam || format == InputFormat::Bam || format == InputFormat::Cram;
}

}  // namespace gramatrix::io
