#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace gramatrix {

/// What the letters of a sequence are. `Auto` decides from the grammar and the file format.
enum class Alphabet { Auto, Dna, Protein, Text, Tokens };

/// How a job runs. None of these changes its result.
struct RunOptions {
  unsigned threads = 0;            ///< 0: every core that the process may use.
  std::uint64_t max_memory = 0;    ///< In bytes. 0: most of what is available.
  std::string algorithm = "auto";  ///< An engine, named as for `--algorithm`.
  std::string backend = "cpu";     ///< `cpu`, `opencl` or `cuda`.

  /// The callbacks may run on any thread, but never two at once.
  std::function<void(std::string_view message)> on_warning;
  std::function<void(double fraction_done)> on_progress;

  /// Set the flag from any thread to make the job throw `Cancelled`.
  const std::atomic<bool>* cancel = nullptr;
};

}  // namespace gramatrix
