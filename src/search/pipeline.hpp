#pragma once

#include <cstdint>
#include <functional>

#include "search/destination.hpp"
#include "search/dispatcher.hpp"

namespace gramatrix::searching {

/// Takes the number of an input, and the share of it that is done.
using InputProgress = std::function<void(std::size_t, double)>;

struct PipelineTotals {
  std::uint64_t hits = 0;
  std::uint64_t next_record = 0;
  std::size_t next_input = 0;  ///< Before the end if `Inputs::open` gave null.
};

/// Searches the batches of the inputs on all threads, and delivers the results in order, in bounded
/// memory. Records are numbered from `first_record`.
PipelineTotals run_pipeline(const Inputs& inputs, std::uint64_t first_record,
                            Destination destination, const InputProgress& progress,
                            const Context& context);

}  // namespace gramatrix::searching
