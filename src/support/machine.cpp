#include "support/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>

#include "support/control_groups.hpp"

namespace gramatrix {
namespace {

constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();

/// Read once: callers create many short jobs, and the files cost more than such a job.
const ControlGroupLimits& group_limits() {
  static const ControlGroupLimits limits = control_group_limits();
  return limits;
}

std::uint64_t free_memory() {
  constexpr std::string_view kKey = "MemAvailable:";
  const std::string text = system_file("/proc/meminfo");
  const std::size_t at = text.find(kKey);
  if (at != std::string::npos) return std::strtoull(&text[at + kKey.size()], nullptr, 10) * 1024;
  return static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * getpagesize();
}

std::uint64_t process_limit(int resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit.rlim_cur;
}

}  // namespace

unsigned usable_cores() {
  cpu_set_t set;
  const auto cores = static_cast<unsigned>(sched_getaffinity(0, sizeof set, &set) == 0
                                               ? CPU_COUNT(&set)
                                               : std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
  return std::min(cores, group_limits().cores.value_or(cores));
}

std::uint64_t available_memory() {
  static const std::uint64_t bytes =
      std::min({free_memory(), group_limits().memory.value_or(kNoLimit), process_limit(RLIMIT_AS),
                process_limit(RLIMIT_DATA)});
  return bytes;
}

}  // namespace gramatrix
