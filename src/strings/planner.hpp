#pragma once

#include <cstdint>
#include <memory>

#include "strings/engine.hpp"

namespace gramatrix::strings {

/// What is known of the input before it is searched.
struct Workload {
  std::uint64_t letters = 0;         ///< In all, roughly.
  std::uint64_t longest_record = 0;  ///< Roughly; it steers the choice but limits nothing.
};

/// Compiles `query` for the algorithm and back end in `context.options()`. For `auto`, takes the
/// engine with the least estimated time. Throws an InputError for an unknown name.
std::unique_ptr<Engine> plan(const Query& query, Workload workload, const Context& context);

}  // namespace gramatrix::strings
