#pragma once

#include <cstdint>

namespace gramatrix {

/// The cores that this process may run on, or fewer under a quota of CPU time.
unsigned usable_cores();

/// The bytes that this process can allocate: the least of free memory, its control groups' limits
/// and its limits on address space and data.
std::uint64_t available_memory();

}  // namespace gramatrix
