#include "models/gapped_filter.hpp"

#include <algorithm>
#include <cmath>

namespace gramatrix::models {

using kernels::kBandLanes;

GappedFilter::GappedFilter(const Context& context)
    : letters_(context, "the filter of a model"), scratch_(context, "the filter of a model") {}

void GappedFilter::use(const grammar::Profile& profile, const Frequencies& background) {
  constexpr float kLeastOpening = 1e-6F;
  columns_.clear();
  for (std::size_t k = 1; k < profile.columns.size(); ++k) {
    const grammar::Profile::Column& c = profile.columns[k];
    const float opened = std::max(profile.columns[k - 1].match_delete, kLeastOpening);
    columns_.push_back({
        .odds = filter_odds(c.odds, background),
        .match_match = c.match_match,
        .insert_match = c.match_insert * c.insert_match,
        .insert_insert = c.insert_insert,
        .delete_match = opened * c.delete_match,
        .delete_delete = opened * c.delete_delete / std::max(c.match_delete, kLeastOpening),
    });
  }
}

void GappedFilter::apply(const Stage& stage, std::span<const Text> texts,
                         std::vector<Seed>& seeds) {
  const auto count = static_cast<float>(columns_.size());
  const float least = std::exp2(stage.min_bits) * count * (count + 1) / 2;
  std::ranges::sort(seeds, {}, &Seed::column);
  std::size_t kept = 0;
  for (std::size_t first = 0; first < seeds.size();) {
    // Seeds share a vector only if they need the same columns, so none has a say in another's fate.
    const auto part_of = [&](const Seed& seed) { return (seed.column - 1) / stage.columns; };
    const bool whole = columns_.size() <= 3 * stage.columns;
    std::size_t last = first + 1;
    while (last < std::min(first + kBandLanes, seeds.size()) &&
           (whole || part_of(seeds[last]) == part_of(seeds[first]))) {
      ++last;
    }
    const auto sums = sum_around(stage, texts, std::span(seeds).subspan(first, last - first));
    for (std::size_t lane = 0; first < last; ++first, ++lane) {
      if (!(sums[lane] < least)) seeds[kept++] = seeds[first];
    }
  }
  seeds.resize(kept);
}

std::array<float, kBandLanes> GappedFilter::sum_around(const Stage& stage,
                                                       std::span<const Text> texts,
                                                       std::span<const Seed> seeds) {
  std::size_t first_column = 0, last_column = columns_.size();
  if (columns_.size() > 3 * stage.columns) {
    const std::size_t part = (seeds[0].column - 1) / stage.columns;
    first_column = (std::max<std::size_t>(part, 1) - 1) * stage.columns;
    last_column = std::min(last_column, (part + 2) * stage.columns);
  }
  const std::size_t width = 2 * stage.diagonals + 1;
  const auto rows = static_cast<std::int64_t>(last_column - first_column + width);
  std::int32_t* letters = letters_.make_room(rows * kBandLanes);
  std::fill_n(letters, rows * kBandLanes, kNoLetter);
  for (std::size_t lane = 0; lane < seeds.size(); ++lane) {
    const Seed& seed = seeds[lane];
    const Letter* text = texts[seed.text].letters.data();
    const std::int64_t origin = std::int64_t{seed.letter} + 1 - seed.column - stage.diagonals +
                                static_cast<std::int64_t>(first_column);
    const std::int64_t stop = std::min(rows, texts[seed.text].size() - origin);
    for (std::int64_t row = std::max<std::int64_t>(-origin, 0); row < stop; ++row) {
      letters[row * kBandLanes + lane] = std::min<std::int32_t>(text[origin + row], kSeveralBases);
    }
  }
  std::array<float, kBandLanes> sums{};
  kernels::sum_in_bands(std::span(columns_).subspan(first_column, last_column - first_column),
                        letters, width, scratch_.make_room(2 * (width + 1) * kBandLanes),
                        sums.data());
  return sums;
}

}  // namespace gramatrix::models
