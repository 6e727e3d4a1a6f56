#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grammar/covariance_models.hpp"
#include "kernels/profile_filters.hpp"
#include "models/cells.hpp"
#include "models/seeds.hpp"

namespace gramatrix::models {

/// The summed odds of a profile's local alignments around each of many seeds, a vector of seeds at
/// a time. One thread's scratch memory.
class GappedFilter {
 public:
  explicit GappedFilter(const Context& context);

  /// What to look at around a seed, and what it must score.
  struct Stage {
    std::uint32_t diagonals = 0;  ///< On each side of its own.
    std::uint32_t columns = 0;    ///< On each side of its own, at least.
    float min_bits = 0;           ///< If each pair of a first and a last column is equally likely.
  };

  void use(const grammar::Profile& profile, const Frequencies& background = kEven);

  /// Drops the seeds that fail, and reorders the others.
  void apply(const Stage& stage, std::span<const Text> texts, std::vector<Seed>& seeds);

 private:
  std::array<float, kernels::kBandLanes> sum_around(const Stage& stage, std::span<const Text> texts,
                                                    std::span<const Seed> seeds);

  std::vector<kernels::BandColumn> columns_;  ///< From column 1.
  Cells<std::int32_t> letters_;
  Cells<float> scratch_;
};

}  // namespace gramatrix::models
