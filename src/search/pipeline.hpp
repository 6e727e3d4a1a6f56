#pragma once

#include <cstdint>
#include <functional>

#include "search/chunker.hpp"
#include "search/destination.hpp"

namespace gramatrix::searching {

/// Searches every batch of `chunker` and returns the number of hits. Threads take turns to read a
/// batch, search theirs side by side, and deliver in the order of reading. Results that wait for
/// their turn take bounded memory: past that, their thread waits too.
std::uint64_t run_pipeline(Chunker& chunker, Destination destination,
                           const std::function<void(double)>& progress, const Context& context);

}  // namespace gramatrix::searching
