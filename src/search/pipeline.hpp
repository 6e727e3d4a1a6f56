#pragma once

#include <cstdint>
#include <functional>

#include "gramatrix/output.hpp"
#include "io/hit_writer.hpp"
#include "search/batch_scanner.hpp"

namespace gramatrix::searching {

/// Where the results go: to `sink`; or as text to `output`, formatted in parallel by `writer`; or,
/// with neither, into a count.
struct Destination {
  HitSink* sink = nullptr;
  const io::HitWriter* writer = nullptr;
  Output* output = nullptr;
};

/// Searches every batch of `chunker` and returns the number of hits. Threads take turns to read a
/// batch, search theirs side by side, and deliver in the order of reading. Results that wait for
/// their turn take bounded memory: past that, their thread waits too.
std::uint64_t run_pipeline(Chunker& chunker, const Target& target, const HitOptions& options,
                           Destination destination, const std::function<void(double)>& progress,
                           const Context& context);

}  // namespace gramatrix::searching
