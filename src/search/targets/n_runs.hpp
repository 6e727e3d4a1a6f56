#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "search/target.hpp"

namespace gramatrix::searching {

/// The length from which a run of N holds no hits in this job; 0 if any run may.
inline std::uint32_t skipped_n_run(const grammar::SearchDefaults& defaults, const TargetJob& job) {
  const bool applies = job.alphabet == Alphabet::Dna && !job.whole_records &&
                       job.options.input.ambiguous == Ambiguous::Auto;
  return applies ? defaults.skipped_n_run : 0;
}

/// RNArobo cuts a record at each long run of N. The part before keeps the run's first letter, and
/// the part after keeps its last `n_run`. The flanks of `piece` show enough of any run.
inline bool meets_n_run(std::string_view piece, std::size_t start, std::size_t end,
                        std::size_t n_run) {
  const auto is_n = [&](std::size_t at) { return (piece[at] | 0x20) == 'n'; };
  const std::size_t lowest = std::max(n_run, start) - n_run;
  const std::size_t highest = std::min(piece.size(), end + n_run);
  for (std::size_t at = start; at < end; ++at) {
    if (!is_n(at)) continue;
    std::size_t first = at;
    while (first > lowest && is_n(first - 1)) --first;
    while (at < highest && is_n(at)) ++at;
    if (at - first >= n_run && end > first + 1 && start + n_run < at) return true;
  }
  return false;
}

}  // namespace gramatrix::searching
