#include "support/control_groups.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>

namespace gramatrix {
namespace {

ControlGroupLimits limits_with(const std::map<std::string, std::string>& files) {
  namespace fs = std::filesystem;
  const fs::path root = fs::temp_directory_path() / ("groups_test" + std::to_string(getpid()));
  for (const auto& [path, text] : files) {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  }
  const ControlGroupLimits limits = control_group_limits(root);
  fs::remove_all(root);
  return limits;
}

TEST(ControlGroups, TakesTheTightestLimitOnTheWayUp) {
  const ControlGroupLimits limits =
      limits_with({{"proc/self/cgroup", "0::/slurm/job/step\n"},
                   {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
                   {"sys/fs/cgroup/slurm/job/memory.max", "4000\n"},
                   {"sys/fs/cgroup/slurm/job/cpu.max", "250 100\n"},
                   {"sys/fs/cgroup/slurm/job/step/memory.max", "max\n"},
                   {"sys/fs/cgroup/slurm/job/step/cpu.max", "max 100\n"}});
  EXPECT_EQ(limits.memory, 4000);
  EXPECT_EQ(limits.cores, 3);
}

TEST(ControlGroups, FollowsEachHierarchyOfVersionOne) {
  const ControlGroupLimits limits = limits_with(
      {{"proc/self/cgroup", "5:pids:/\n4:memory:/job/step\n3:cpu,cpuacct:/box/job\n0::/\n"},
       {"proc/self/mountinfo", "30 25 0:26 /box /groups/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"},
       {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
       {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "5000\n"},
       {"groups/cpu/cpu.cfs_quota_us", "-1\n"},
       {"groups/cpu/cpu.cfs_period_us", "100\n"},
       {"groups/cpu/job/cpu.cfs_quota_us", "50\n"},
       {"groups/cpu/job/cpu.cfs_period_us", "100\n"}});
  EXPECT_EQ(limits.memory, 5000);
  EXPECT_EQ(limits.cores, 1);
}

TEST(ControlGroups, HasNoLimitsWithoutTheirFiles) {
  const ControlGroupLimits limits = limits_with({{"proc/self/cgroup", "0::/\n"}});
  EXPECT_FALSE(limits.memory || limits.cores);
}

}  // namespace
}  // namespace gramatrix
