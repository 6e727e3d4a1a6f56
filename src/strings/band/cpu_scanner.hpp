#pragma once

#include <memory>

#include "strings/band/program_cache.hpp"
#include "strings/engine.hpp"

namespace gramatrix::strings::band {

/// It is a `BaseReader` too. The arguments must outlive it.
std::unique_ptr<Scanner> make_cpu_scanner(const ProgramCache& programs, const Context& context);

}  // namespace gramatrix::strings::band
