#pragma once

#include <cstdint>

#include "grammar/span_form.hpp"
#include "plan/strings.hpp"

namespace gramatrix::plan {

/// What `band` and `layered` would take, judged from the grammar alone. Times are in seconds of
/// one core with AVX2.
struct Estimates {
  Estimates(const grammar::SpanForm& form, const strings::Workload& workload);

  std::uint32_t longest;  ///< The longest span to compute.
  bool joins_records;     ///< `band` would search short records together.

  double band_compile = 0;
  double band_worst_run = 0;  ///< If it can skip no gate.
  double band_worst_bytes = 0;

  double layered_usual = 0;
  double layered_least = 0;  ///< If all tiles off the main diagonal are empty.
};

/// The bytes of one bit vector that `band` goes through to search from `starts` letters.
double band_work(std::uint64_t starts, std::uint32_t longest);

/// The tiles that `layered` fills for records of `record` letters, `letters` in all.
double layered_work(std::uint64_t letters, std::uint64_t record, std::uint32_t longest);

}  // namespace gramatrix::plan
