#pragma once

#include <cstdint>

namespace gramatrix {

/// Folds `value` into a running hash.
constexpr std::uint64_t hash_mix(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15ULL;
  return hash ^ hash >> 32;
}

}  // namespace gramatrix
