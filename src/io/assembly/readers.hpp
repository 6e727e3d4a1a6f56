#pragma once

#include <cstdint>
#include <optional>

#include "assembly/graph.hpp"
#include "gramatrix/sequences.hpp"
#include "io/input.hpp"

namespace gramatrix::io {

/// Reads a graph in GFA 1, FASTG or BCALM's FASTA. `overlap` is that of links which state none;
/// without it, it is inferred. Throws an InputError with the line at fault.
assembly::Graph read_assembly_graph(Input& input, InputFormat format,
                                    std::optional<std::uint64_t> overlap, const Context& context);

}  // namespace gramatrix::io
