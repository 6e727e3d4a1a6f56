#pragma once

#include <cstdint>

#include "motifs/motif.hpp"
#include "support/context.hpp"

namespace gramatrix::plan {

/// What is known of a search for a descriptor.
struct DescriptorWork {
  std::uint64_t letters = 0;  ///< Of all strands, roughly.
  std::uint64_t longest_record = 0;
  bool with_structure = false;
};

/// Whether to place the elements of `motif`, which is the algorithm `anchored`, and not to run an
/// engine on its grammar. Throws as `require_placements` does if the grammar has other words too.
bool prefers_placements(const motifs::Motif& motif, const DescriptorWork& work,
                        const Context& context);

/// Whether the options name another algorithm, or a device.
bool asks_for_an_engine(const Context& context);

/// Throws an InputError if they do.
void require_placements(const grammar::Descriptor& descriptor, const Context& context);

}  // namespace gramatrix::plan
