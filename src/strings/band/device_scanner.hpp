#pragma once

#include <memory>

#include "kernels/device/device.hpp"
#include "strings/band/program_cache.hpp"
#include "strings/engine.hpp"

namespace gramatrix::strings::band {

/// Runs programs that have no lazy gates on a device, many blocks to a launch. Only the outputs
/// that hold a match come back.
std::unique_ptr<Scanner> make_device_scanner(const ProgramCache& programs,
                                             kernels::device::Device& device,
                                             const Context& context);

}  // namespace gramatrix::strings::band
