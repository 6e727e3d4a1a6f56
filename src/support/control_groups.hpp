#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace gramatrix {

/// The tightest limits of this process's control groups, of version 1 or 2, and of all groups above
/// them: a batch scheduler sets its limits on the job, and runs each step in a group further down.
struct ControlGroupLimits {
  std::optional<std::uint64_t> memory;  ///< In bytes.
  std::optional<unsigned> cores;        ///< A quota of CPU time, rounded up.
};

/// `root` is put before each path in `/proc` and `/sys`, for tests.
ControlGroupLimits control_group_limits(const std::string& root = "");

/// All of a small system file; empty if it cannot be read.
std::string system_file(const std::string& path);

}  // namespace gramatrix
