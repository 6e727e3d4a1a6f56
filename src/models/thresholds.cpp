// The thresholds start from what random text scores, by the statistics in the model's file, and
// then move with what is asked for. They ease for a small input, where looking harder costs little,
// and for a low `min_bits`. They rise where base pairs cannot make up much of `min_bits`, since a
// hit must then match the profile well.
//
// The constants were tuned on E. coli 536, and on sequences sampled from the models of Rfam 14.1.

#include "models/thresholds.hpp"

#include <algorithm>
#include <cmath>

namespace gramatrix::models {
namespace {

/// About the most that a hit gains from its base pairs, beyond what each base scores by itself:
/// three standard deviations above their mutual information.
double most_bits_from_pairs(const LocalModel& model) {
  const std::array<float, kBases>& background = model.written().background;
  double mean = 0, variance = 0;
  for (std::uint32_t n = 0; n < model.nodes().size(); ++n) {
    if (model.nodes()[n].kind != grammar::NodeKind::Pair) continue;
    std::array<float, 16> chances{};
    std::array<float, kBases> left{}, right{};
    for (std::size_t x = 0; x < chances.size(); ++x) {
      chances[x] = model.odds(n, 0)[x] * background[x / kBases] * background[x % kBases];
      left[x / kBases] += chances[x];
      right[x % kBases] += chances[x];
    }
    double first_moment = 0, second_moment = 0;
    for (std::size_t x = 0; x < chances.size(); ++x) {
      if (chances[x] == 0) continue;
      const float bits = std::log2(chances[x] / left[x / kBases] / right[x % kBases]);
      first_moment += chances[x] * bits;
      second_moment += chances[x] * bits * bits;
    }
    mean += first_moment;
    variance += second_moment - first_moment * first_moment;
  }
  return mean + 3 * std::sqrt(std::max(variance, 0.0));
}

/// The bits that a window of random text reaches with that chance, summed over its positions.
double bits_by_chance(grammar::Profile::Tail tail, double chance, double window) {
  return tail.place - std::log(chance) / tail.slope + std::log2(window);
}

}  // namespace

Thresholds choose_thresholds(const LocalModel& model, double min_bits, double database_letters) {
  const grammar::Profile& profile = model.written().profile;
  const double columns = model.columns();
  const double window = 2.0 * model.longest_hit();
  const double unpaired_bits = min_bits - most_bits_from_pairs(model);

  const double for_size = std::clamp(0.75 * std::log2(8e6 / database_letters), 0.0, 3.5);
  const double ease = std::min(for_size + std::clamp((38 - min_bits) / 5, 0.0, 3.0), 5.0);
  const double rise = std::clamp((unpaired_bits - 16) / 4, 0.0, 8.0);

  const double seed =
      bits_by_chance(profile.ungapped, 0.15, window) + std::log2(columns * (columns + 1) / 2);
  const double gapped = bits_by_chance(profile.forward, 5e-4, window) - ease;
  const double locus = std::max({8.0, std::min(0.2 * min_bits, 40.0), 0.8 * unpaired_bits - 4});
  const std::uint32_t slack = model.longest_hit() - model.columns();
  return {
      .seed_bits = static_cast<float>(std::max(seed - 0.75 * ease + std::min(rise, 4.0), 4.0)),
      .strong_seed_excess = 6,
      .narrow = {.diagonals = 16,
                 .columns = 48,
                 .min_bits = static_cast<float>(gapped - 3.5 + rise / 2)},
      .wide = {.diagonals = std::clamp(std::max(slack, model.columns() / 2), 24U, 200U),
               .columns = 256,
               .min_bits = static_cast<float>(gapped - 0.7 + rise)},
      .biased_wide_bits = static_cast<float>(gapped - 2.5),
      .locus_bits = static_cast<float>(locus - ease),
      .cut_locus_bits = static_cast<float>(std::max(8.0, 0.7 * locus) - ease),
      .biased_locus_bits = static_cast<float>(std::max(8.0, locus - 16) - ease),
  };
}

}  // namespace gramatrix::models
