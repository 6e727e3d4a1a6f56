#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "grammar/span_form.hpp"
#include "strings/band/circuit.hpp"
#include "support/context.hpp"

namespace gramatrix::strings::band {

/// What a program is compiled for.
struct Target {
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 0;
  /// The text has only letters below this. With just the usual ones, a gap needs no test at all.
  std::uint32_t letter_count = 0;
  /// A device runs every gate, in order, and has no XOR.
  bool for_device = false;
};

/// Where and when a gate is computed.
struct Placement {
  std::uint32_t slot = 0;
  std::uint32_t reach = 0;  ///< It is read up to this many positions past the end of a stripe.
};

/// A circuit ready to run on blocks of kernels::kStripes stripes.
///
/// The `eager` gates run in order. Any other runs only once a term needs it: a term's signals are
/// in order of rarity, and the first one that is zero in the whole block ends the term. Gates share
/// slots on that understanding. For a device, all are eager.
struct Program {
  Circuit circuit;
  std::vector<Placement> placements;  ///< By gate.
  std::vector<GateId> eager;
  std::uint32_t slot_count = 0;
  std::size_t most_operands = 0;  ///< Of a gate and of all those that wait for it.
  std::uint32_t reach = 0;        ///< The greatest of any gate.
  std::uint32_t stride = 0;       ///< The best length for a stripe; any other works too.
  double loads = 0;  ///< The time expected for a block of random text, in reads of a vector.
};

Program compile(const grammar::SpanForm& form, Target target, const Context& context);

/// For a circuit that is built already. `density` is of its gates.
Program compile(const Circuit& circuit, const std::vector<double>& density,
                std::uint32_t usual_letters, std::uint32_t stride, bool lazy = true);

/// A stripe long enough that its overlap with the next costs little, and short enough that the
/// gates in use stay in the cache. With the overlap it fills whole chunks.
std::uint32_t stride_for(std::uint64_t max_length);

/// An upper bound on the signals of the circuit, found without building it.
double signal_bound(const grammar::SpanForm& form, std::uint32_t max_length);

// The steps of `compile`.

/// For each gate, the chance that a bit is set, if the usual letters come at random. `known` has
/// those of the first gates.
std::vector<double> densities(const Circuit& circuit, std::uint32_t usual_letters,
                              std::vector<double> known = {});

/// Drops dead gates, merges a gate into its only reader, and puts the rarest signal of each term
/// first, and the terms of a gate in the order that the kernel takes. Gates rarer than `rare` stay
/// apart, since they let their readers be skipped.
Circuit fuse(const Circuit& circuit, const std::vector<double>& density, double rare);

/// `nonzero` is the chance that a gate has a set bit somewhere in a block.
Program schedule(Circuit circuit, const std::vector<double>& nonzero);

}  // namespace gramatrix::strings::band
