#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

/// A libFuzzer target for each reader. Any input must give a result or a gramatrix::Error, soon and
/// in little memory.
namespace gramatrix::fuzz {

inline constexpr std::uint64_t kMemory = 64 << 20;

using Target = std::function<void(std::string_view data)>;
using Targets = std::map<std::string, Target>;

/// Aborts, naming `what`, unless it holds.
void require(bool holds, const char* what);

inline void ignore_warning(std::string_view /*message*/) {}

/// Each is defined in the file of its name.
Targets grammar_targets();
Targets sequence_targets();
Targets graph_targets();
Targets model_targets();

}  // namespace gramatrix::fuzz
