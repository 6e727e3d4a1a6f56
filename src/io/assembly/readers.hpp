#pragma once

#include <cstdint>
#include <optional>

#include "assembly/graph.hpp"
#include "gramatrix/sequences.hpp"
#include "io/input.hpp"

namespace gramatrix::io {

struct AssemblyOptions {
  std::optional<std::uint64_t> overlap;  ///< Of links that state none. Unset: inferred.
  /// A segment that is shorter than this and has no links may lack its bases.
  std::uint64_t shortest_hit = 1;
};

/// Reads a graph in GFA 1, FASTG or BCALM's FASTA. Throws an InputError with the line at fault.
assembly::Graph read_assembly_graph(Input& input, InputFormat format,
                                    const AssemblyOptions& options, const Context& context);

}  // namespace gramatrix::io
