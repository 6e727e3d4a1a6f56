#pragma once

#include <cstdint>
#include <vector>

#include "strings/engine.hpp"

namespace gramatrix::strings {

/// What is known of the input before it is searched.
struct Workload {
  std::uint64_t letters = 0;         ///< In all, roughly.
  std::uint64_t longest_record = 0;  ///< Roughly; it steers the choice but limits nothing.

  /// Some of its letters, if they are at hand. More than `kSampleLetters` add little.
  std::vector<Letter> sample;
  static constexpr std::size_t kSampleLetters = 1 << 14;

  /// Whether only the length of a record limits a hit, so that each record takes its whole table.
  bool whole_tables = false;

  /// The sample, repeated. Runs of N say nothing about the rest of a genome, so unusual letters are
  /// dropped, and random ones stand in if little is left.
  std::vector<Letter> trial_text(std::size_t size, std::uint32_t usual_letters) const;
};

}  // namespace gramatrix::strings
