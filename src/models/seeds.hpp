#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grammar/covariance_models.hpp"
#include "kernels/profile_filters.hpp"
#include "models/cells.hpp"
#include "models/text.hpp"

namespace gramatrix::models {

/// A letter in a stretch that matches the profile well without a gap.
struct Seed {
  std::uint32_t text = 0;
  std::uint32_t letter = 0;
  std::uint32_t column = 0;  ///< The letter's, from 1.
  float excess = 0;          ///< The bits by which the stretch passes the threshold.
};

/// A profile's scores in bytes, two columns at a time, in units that make the threshold 128.
class SeedScores {
 public:
  SeedScores(const grammar::Profile& profile, float threshold_bits);

  std::span<const kernels::PairScores> steps() const { return steps_; }
  std::uint32_t columns() const { return columns_; }
  float bits_per_unit() const { return bits_per_unit_; }

 private:
  std::vector<kernels::PairScores> steps_;
  std::uint32_t columns_;
  float bits_per_unit_;
};

/// Texts laid out once for the seeds of all models. Threads may share it.
class SeedTexts {
 public:
  /// No model may have more than `most_columns`.
  SeedTexts(std::span<const Text> texts, std::uint32_t most_columns, const Context& context);

  /// By text and diagonal, one on each.
  std::vector<Seed> find(const SeedScores& scores) const;

 private:
  void follow(std::size_t diagonal, const SeedScores& scores, std::vector<Seed>& seeds) const;

  std::vector<std::size_t> starts_;  ///< Of each text in `pairs_`.
  /// The texts in a line, each letter with the next, with room for a model to overhang both ends.
  CountedVector<std::uint8_t> pairs_;
  Cells<std::uint8_t> stripe_memory_;
  const std::uint8_t* stripes_ = nullptr;
  std::size_t stripe_length_ = 0;
};

}  // namespace gramatrix::models
