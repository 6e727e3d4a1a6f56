#pragma once

#include <cstdint>

namespace gramatrix {

/// The cores that this process may run on.
unsigned usable_cores();

/// The bytes that this process can allocate: the least of free memory, its control group's limit
/// and its address-space limit.
std::uint64_t available_memory();

}  // namespace gramatrix
