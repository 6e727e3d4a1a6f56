// The first filter looks at every pair of a letter and a column, so it is as cheap as can be: one
// byte shuffle scores two columns on 64 diagonals. It only tells which diagonals reach the
// threshold. Those few are then followed again to learn where.

#include "models/seeds.hpp"

#include <algorithm>
#include <cmath>

#include "support/assert.hpp"

namespace gramatrix::models {

using kernels::kDiagonalStripes;

SeedScores::SeedScores(const grammar::Profile& profile, float threshold_bits)
    : columns_(static_cast<std::uint32_t>(profile.columns.size() - 1)),
      bits_per_unit_(threshold_bits / 128) {
  steps_.resize((columns_ + 3) / 4 * 2);
  const auto units_of = [&](std::size_t column) {
    std::array<float, kBases> units{};
    for (Letter base = 0; column <= columns_ && base < kBases; ++base) {
      units[base] = std::log2(profile.columns[column].odds[base]) / bits_per_unit_;
    }
    return units;
  };
  for (std::size_t s = 0; s < steps_.size(); ++s) {
    const std::array<float, kBases> first = units_of(2 * s + 1), second = units_of(2 * s + 2);
    for (std::size_t bases = 0; bases < 16; ++bases) {
      const float units = std::clamp(first[bases / 4] + second[bases % 4], -127.0F, 127.0F);
      steps_[s][bases] = static_cast<std::int8_t>(static_cast<int>(units + 128.5F) - 128);
    }
  }
}

SeedTexts::SeedTexts(std::span<const Text> texts, std::uint32_t most_columns,
                     const Context& context)
    : pairs_(context, "the text to search"), stripe_memory_(context, "the text to search") {
  const std::size_t overhang = most_columns + 4;
  std::size_t length = overhang;
  for (const Text& text : texts) {
    starts_.push_back(length);
    length += text.size();
  }
  constexpr std::size_t kGroup = kernels::kDiagonalGroup;
  stripe_length_ = (length / kDiagonalStripes / kGroup + 1) * kGroup;
  pairs_.assign(stripe_length_ * kDiagonalStripes + overhang, kernels::kNoBases);
  for (std::size_t t = 0; t < texts.size(); ++t) {
    const std::span<const Letter> letters = texts[t].letters;
    std::uint8_t* out = pairs_.data() + starts_[t];
    for (std::size_t at = 0; at + 1 < letters.size(); ++at) {
      const bool plain = (letters[at] | letters[at + 1]) < kBases;
      out[at] = plain ? kBases * letters[at] + letters[at + 1] : kernels::kNoBases;
    }
  }

  // Each stripe runs on into the next, as far as a diagonal that starts in it can.
  const std::size_t rows = stripe_length_ + overhang;
  std::uint8_t* stripes = stripe_memory_.make_room(rows * kDiagonalStripes);
  constexpr std::size_t kTile = 256;
  for (std::size_t first = 0; first < rows; first += kTile) {
    for (std::size_t stripe = 0; stripe < kDiagonalStripes; ++stripe) {
      const std::uint8_t* in = pairs_.data() + stripe * stripe_length_;
      for (std::size_t row = first; row < std::min(first + kTile, rows); ++row) {
        stripes[row * kDiagonalStripes + stripe] = in[row];
      }
    }
  }
  stripes_ = stripes;
}

std::vector<Seed> SeedTexts::find(const SeedScores& scores) const {
  std::vector<std::uint32_t> diagonals;
  kernels::find_diagonals(scores.steps(), stripes_, stripe_length_, diagonals);
  for (std::uint32_t& found : diagonals) {
    found = found % kDiagonalStripes * stripe_length_ + found / kDiagonalStripes;
  }
  std::ranges::sort(diagonals);
  std::vector<Seed> seeds;
  for (const std::uint32_t diagonal : diagonals) follow(diagonal, scores, seeds);
  return seeds;
}

/// A diagonal may cross several short texts, and gives each its best stretch.
void SeedTexts::follow(std::size_t diagonal, const SeedScores& scores,
                       std::vector<Seed>& seeds) const {
  const std::span<const kernels::PairScores> steps = scores.steps();
  const std::uint8_t* pairs = pairs_.data() + diagonal;
  auto next_start = std::ranges::upper_bound(starts_, diagonal);
  for (std::size_t s = 0; s < steps.size(); ++next_start) {
    const std::size_t stop = next_start == starts_.end()
                                 ? steps.size()
                                 : std::min(steps.size(), (*next_start - diagonal + 1) / 2);
    // The step rides in the low half of `best`, so that one maximum keeps both.
    std::int64_t score = 0, best = 0;
    for (; s < stop; ++s) {
      const std::uint8_t bases = pairs[2 * s];
      score = std::max<std::int64_t>(score + (bases < 16 ? steps[s][bases] : 0), 0);
      best = std::max(best, score << 32 | static_cast<std::uint32_t>(~s));
    }
    if (best >> 32 < 128) continue;
    GRAMATRIX_ASSERT(next_start != starts_.begin());
    // Go back from the peak to about the middle of the stretch.
    std::uint32_t middle = ~static_cast<std::uint32_t>(best);
    for (std::int64_t rest = best >> 33;; --middle) {
      const std::uint8_t bases = pairs[2 * middle];
      rest -= bases < 16 ? steps[middle][bases] : 0;
      if (rest <= 0) break;
    }
    seeds.push_back({static_cast<std::uint32_t>(next_start - starts_.begin() - 1),
                     static_cast<std::uint32_t>(diagonal + 2 * middle - next_start[-1]),
                     2 * middle + 1,
                     static_cast<float>((best >> 32) - 128) * scores.bits_per_unit()});
  }
}

}  // namespace gramatrix::models
