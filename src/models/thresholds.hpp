#pragma once

#include "models/gapped_filter.hpp"
#include "models/local_model.hpp"

namespace gramatrix::models {

/// What a place must score in each heuristic stage to go on to the next.
struct Thresholds {
  float seed_bits = 0;
  float strong_seed_excess = 0;  ///< A seed that passes by this much skips the narrow band.
  GappedFilter::Stage narrow;
  GappedFilter::Stage wide;
  float biased_wide_bits = 0;  ///< In text rich or poor in G and C, against such a background.
  float locus_bits = 0;
  float cut_locus_bits = 0;  ///< At the end of a record, where a gene may lack columns.
  /// Against the text's own frequencies of bases, if they are uneven.
  float biased_locus_bits = 0;
};

/// For a search that reports hits of `min_bits` or more in an input of that size.
Thresholds choose_thresholds(const LocalModel& model, double min_bits, double database_letters);

}  // namespace gramatrix::models
