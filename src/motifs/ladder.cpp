#include "motifs/ladder.hpp"

#include <bit>
#include <cmath>
#include <utility>

namespace gramatrix::motifs {
namespace {

/// No valid helix of this length has more columns that are no tuple.
std::uint32_t most_mispairs(const Descriptor::Helix& helix, std::uint32_t length) {
  const std::uint32_t loose = helix.outer_pairs ? 0 : 1;
  switch (helix.strands.size()) {
    case 2:
      return helix.outer_is_free ? 1 : helix.mispairs_in(length);
    case 3:
      return std::max(rounded_mispairs(helix, length), loose);
    default:
      return rounded_mispairs(helix, length) + loose;
  }
}

Ladder ladder_of(const Descriptor::Helix& helix, std::size_t strand, const Distances& distances) {
  Ladder ladder{.five = helix.strands[strand],
                .three = helix.strands[strand + 1],
                .parallel = helix.parallel,
                .first_pairs = helix.outer_pairs,
                .last_pairs = helix.inner_pairs};
  ladder.lengths = distances.between(ladder.five, ladder.five + 1);
  ladder.gap = distances.between(ladder.five + 1, ladder.three);
  for (const std::vector<unsigned>& tuple : helix.tuples) {
    for (unsigned set = 0; set < 16; ++set) {
      if ((set & tuple[strand]) != 0) ladder.partners[0][set] |= tuple[strand + 1];
      if ((set & tuple[strand + 1]) != 0) ladder.partners[1][set] |= tuple[strand];
    }
  }
  for (int length = 0; length <= ladder.lengths.max; ++length) {
    ladder.mispairs.push_back(most_mispairs(helix, length));
  }
  // RNAMotif reads a parallel helix and a quadruplex from the last column, and `ends` goes with it.
  const bool from_last = helix.parallel || helix.strands.size() == 4;
  if (from_last != (strand % 2 == 1)) std::swap(ladder.first_pairs, ladder.last_pairs);
  return ladder;
}

}  // namespace

double Ladder::pair_chance() const {
  int pairs = 0;
  for (const unsigned base : {1, 2, 4, 8}) pairs += std::popcount(partners[0][base]);
  return pairs / 16.0;
}

std::uint32_t rounded_mispairs(const Descriptor::Helix& helix, std::uint32_t length) {
  if (helix.pair_fraction == 1) return std::min(helix.mispairs, length);
  return static_cast<std::uint32_t>(std::floor((1 - helix.pair_fraction) * length + 0.5));
}

std::vector<Ladder> ladders_of(const Descriptor& descriptor, const Distances& distances) {
  std::vector<Ladder> ladders;
  for (const Descriptor::Helix& helix : descriptor.helices) {
    for (std::size_t strand = 0; strand + 1 < helix.strands.size(); ++strand) {
      ladders.push_back(ladder_of(helix, strand, distances));
    }
  }
  return ladders;
}

double chance_within(std::uint32_t trials, std::uint32_t missing, double each) {
  if (missing >= trials || each >= 1) return 1;
  if (each <= 0) return 0;
  double term = std::pow(each, trials), sum = term;
  for (std::uint32_t k = 0; k < missing; ++k) {
    term *= (1 - each) / each * (trials - k) / (k + 1);
    sum += term;
  }
  return sum;
}

}  // namespace gramatrix::motifs
