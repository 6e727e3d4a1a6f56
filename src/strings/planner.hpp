#pragma once

#include <cstdint>
#include <memory>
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
};

/// Compiles `query` for the algorithm and back end in `context.options()`. For `auto`, takes the
/// engine with the least estimated time. Throws an InputError for an unknown name.
std::unique_ptr<Engine> plan(const Query& query, const Workload& workload, const Context& context);

}  // namespace gramatrix::strings
