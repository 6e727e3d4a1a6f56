#include "support/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>

namespace gramatrix {
namespace {

constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();

/// What follows `key` on its line of a small system file; empty if there is none.
std::string system_value(const std::string& path, std::string_view key) {
  std::FILE* file = std::fopen(path.c_str(), "re");
  if (file == nullptr) return {};
  std::array<char, 1024> buffer{};
  const std::string_view text(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file));
  std::fclose(file);
  const std::size_t at = text.find(key);
  if (at == std::string_view::npos) return {};
  const std::string_view rest = text.substr(at + key.size());
  return std::string(rest.substr(0, rest.find('\n')));
}

std::uint64_t system_bytes(const std::string& path, std::string_view key, std::uint64_t unit) {
  const std::uint64_t value = std::strtoull(system_value(path, key).c_str(), nullptr, 10);
  return value == 0 ? kNoLimit : value * unit;
}

/// Batch schedulers set the limit on a group above the job's own, so look all the way up.
std::uint64_t control_group_limit() {
  std::uint64_t limit = system_bytes("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1);
  std::string group = system_value("/proc/self/cgroup", "0::");
  for (std::size_t slash = group.size(); slash != std::string::npos; slash = group.rfind('/')) {
    group.resize(slash);
    limit = std::min(limit, system_bytes("/sys/fs/cgroup" + group + "/memory.max", "", 1));
  }
  return limit;
}

}  // namespace

unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return static_cast<unsigned>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
}

std::uint64_t available_memory() {
  // Read once: callers create many short jobs, and the files cost more than such a job.
  static const std::uint64_t bytes = [] {
    const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * getpagesize();
    rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &address_space);
    return std::min({physical, system_bytes("/proc/meminfo", "MemAvailable:", 1024),
                     control_group_limit(), static_cast<std::uint64_t>(address_space.rlim_cur)});
  }();
  return bytes;
}

}  // namespace gramatrix
