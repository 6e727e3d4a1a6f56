#pragma once

#include <string_view>
#include <vector>

namespace gramatrix::kernels {

/// The instruction sets that the CPU kernels are compiled for, worst first.
enum class Isa { Portable, Avx2, Avx512 };

std::string_view name_of(Isa isa);

/// Those that this processor runs, worst first.
std::vector<Isa> supported_isas();

/// The one in use: the best supported, unless GRAMATRIX_ISA or `use_isa` names another.
/// Throws an InputError if GRAMATRIX_ISA names one that is unknown or unsupported.
Isa active_isa();

/// For tests and benchmarks. `isa` must be supported, and no kernel may be running.
void use_isa(Isa isa);

}  // namespace gramatrix::kernels
