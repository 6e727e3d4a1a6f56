#pragma once

#include <cstdint>
#include <vector>

#include "grammar/letters.hpp"

/// Takes apart a motif whose short parts lie far from each other, such as `'GGATCC' .*[0..5000]
/// 'GAATTC'`, so that each part can be searched by itself.
namespace gramatrix::grammar {

/// A run of `min` to `max` letters from one set. `max` may be kUnbounded.
struct Gap {
  LetterSet letters;
  std::uint32_t min = 0;
  std::uint32_t max = 0;
};

/// `sites[0] gaps[0] sites[1] ...`, with one site more than gaps. No site derives the empty word.
struct Chain {
  std::vector<LetterGrammar> sites;
  std::vector<Gap> gaps;
};

/// A run with fewer possible lengths stays within its site, where it costs a few shifts.
inline constexpr std::uint32_t kWideGap = 128;

inline constexpr std::uint32_t kLongestSite = 512;

/// Chains that together derive the words of `grammar`. None if it has no wide gap within
/// `max_length`, or is not a choice of a few such chains.
std::vector<Chain> split_at_gaps(const LetterGrammar& grammar, std::uint32_t max_length);

}  // namespace gramatrix::grammar
