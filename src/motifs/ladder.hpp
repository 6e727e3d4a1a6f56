#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "motifs/distances.hpp"

namespace gramatrix::motifs {

/// Two neighbouring strands of a helix, and what their pairs must at least be like. A helix of two
/// strands is one ladder, a triplex two and a quadruplex three.
struct Ladder {
  std::uint32_t five = 0;  ///< The element nearer the 5' end.
  std::uint32_t three = 0;
  bool parallel = false;
  Range lengths;
  Range gap;  ///< From the end of one strand to the start of the other.

  /// For a set of bases on the strand `five`, and on `three`: the partners on the other.
  std::array<std::array<std::uint8_t, 16>, 2> partners{};
  std::vector<std::uint32_t> mispairs;  ///< The most, by length. It never falls.
  bool first_pairs = true;  ///< Whether the column with the first base of `five` must pair,
  bool last_pairs = true;   ///< and that with its last.

  /// The chance that two random bases pair.
  double pair_chance() const;
};

/// Whether a helix holds wherever its one ladder does.
inline bool is_plain(const Descriptor::Helix& helix) {
  return helix.is_duplex() && !helix.outer_is_free;
}

/// RNAMotif rounds the mispairs that `pairfrac` gives whole triples and quadruples.
std::uint32_t rounded_mispairs(const Descriptor::Helix& helix, std::uint32_t length);

std::vector<Ladder> ladders_of(const Descriptor& descriptor, const Distances& distances);

/// The chance that at most `missing` of `trials` fail, if each succeeds with the chance `each`.
double chance_within(std::uint32_t trials, std::uint32_t missing, double each);

}  // namespace gramatrix::motifs
