#include "support/control_groups.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <set>
#include <string_view>
#include <vector>

namespace gramatrix {
namespace {

std::vector<std::string_view> split_at(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
  }
  return parts;
}

/// Nothing for "max", -1 and a missing file, which all mean no limit.
std::optional<std::uint64_t> leading_limit(std::string_view text) {
  std::uint64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value == 0 ? std::nullopt : std::optional(value);
}

template <typename Number>
void tighten(std::optional<Number>& limit, std::optional<std::uint64_t> other) {
  if (other && (!limit || *other < *limit)) limit = static_cast<Number>(*other);
}

std::optional<std::uint64_t> cores_of(std::optional<std::uint64_t> quota,
                                      std::optional<std::uint64_t> period) {
  if (!quota || !period) return std::nullopt;
  return std::min<std::uint64_t>((*quota - 1) / *period + 1, 1 << 20);
}

/// A line of /proc/self/cgroup. Version 2 has one hierarchy, which names no controllers.
struct Membership {
  std::string_view controllers;
  std::string_view group;

  bool is_unified() const { return controllers.empty(); }
  bool has(std::string_view controller) const {
    return std::ranges::count(split_at(controllers, ','), controller) != 0;
  }
};

/// The folders of the group and of those above it. A container may mount only a subtree.
std::set<std::string> folders_of(const Membership& membership, std::string_view mounts) {
  std::set<std::string> folders;
  const auto add = [&](std::string_view mount_point, std::string_view group) {
    for (std::size_t end = group.size(); end != std::string_view::npos; end = group.rfind('/')) {
      group = group.substr(0, end);
      if (!group.ends_with('/')) folders.insert(std::string(mount_point).append(group));
    }
  };
  add(membership.is_unified() ? "/sys/fs/cgroup"
                              : "/sys/fs/cgroup/" + std::string(membership.controllers),
      membership.group);
  for (const std::string_view line : split_at(mounts, '\n')) {
    if (line.find(membership.is_unified() ? " - cgroup2 " : " - cgroup ") == std::string_view::npos)
      continue;
    // Its id, parent, device, subtree, mount point, ..., and last its controllers among options.
    const std::vector<std::string_view> fields = split_at(line, ' ');
    if (fields.size() < 5) continue;
    const Membership mounted{fields.back(), fields[3] == "/" ? "" : fields[3]};
    const bool is_same_hierarchy =
        membership.is_unified() || mounted.has(split_at(membership.controllers, ',')[0]);
    if (is_same_hierarchy && membership.group.starts_with(mounted.group)) {
      add(fields[4], membership.group.substr(mounted.group.size()));
    }
  }
  return folders;
}

void read_limits(const Membership& membership, const std::string& folder,
                 ControlGroupLimits& limits) {
  const auto limit_in = [&](const char* file) { return leading_limit(system_file(folder + file)); };
  if (membership.is_unified()) {
    tighten(limits.memory, limit_in("/memory.max"));
    tighten(limits.memory, limit_in("/memory.high"));
    const std::string cpu = system_file(folder + "/cpu.max");  // The quota, then the period.
    tighten(limits.cores,
            cores_of(leading_limit(cpu), leading_limit(cpu.substr(cpu.find(' ') + 1))));
  }
  if (membership.has("memory")) tighten(limits.memory, limit_in("/memory.limit_in_bytes"));
  if (membership.has("cpu")) {
    tighten(limits.cores, cores_of(limit_in("/cpu.cfs_quota_us"), limit_in("/cpu.cfs_period_us")));
  }
}

}  // namespace

ControlGroupLimits control_group_limits(const std::string& root) {
  const std::string groups = system_file(root + "/proc/self/cgroup");
  const std::string mounts = system_file(root + "/proc/self/mountinfo");
  ControlGroupLimits limits;
  for (std::string_view line : split_at(groups, '\n')) {
    line.remove_prefix(line.find(':') + 1);
    const std::size_t colon = line.find(':');
    const Membership membership{line.substr(0, colon), line.substr(colon + 1)};
    if (!membership.is_unified() && !membership.has("memory") && !membership.has("cpu")) continue;
    for (const std::string& folder : folders_of(membership, mounts)) {
      read_limits(membership, root + folder, limits);
    }
  }
  return limits;
}

std::string system_file(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "re");
  if (file == nullptr) return {};
  std::string text;
  std::array<char, 1 << 12> block;
  for (std::size_t got = block.size(); got == block.size();) {
    got = std::fread(block.data(), 1, block.size(), file);
    text.append(block.data(), got);
  }
  std::fclose(file);
  return text;
}

}  // namespace gramatrix
