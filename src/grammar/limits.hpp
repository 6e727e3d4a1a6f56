#pragma once

#include <cstdint>

/// Limits on a grammar, far above real use. docs/grammars.md states them to users.
namespace gramatrix::grammar {

inline constexpr std::uint32_t kMaxSourceBytes = 16 << 20;
inline constexpr std::uint32_t kMaxNesting = 200;
inline constexpr std::uint32_t kMaxRepetition = 100'000;
inline constexpr std::uint32_t kMaxCost = 1'000;
inline constexpr std::uint32_t kMaxInstances = 100'000;
inline constexpr std::uint32_t kMaxInstanceDepth = 1'000;
inline constexpr std::uint32_t kMaxExpressions = 2'000'000;

}  // namespace gramatrix::grammar
