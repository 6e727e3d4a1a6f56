#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "kernels/device/device.hpp"
#include "strings/workload.hpp"

namespace gramatrix::strings {

/// The engine for short hits in long texts. Its time is linear in the text, and up to quadratic in
/// the longest hit. It runs on `device`, or on the processor if that is null. The workload only
/// helps it to choose a screen (`screen.hpp`).
std::unique_ptr<Engine> make_band_engine(grammar::SpanForm form, std::uint32_t min_length,
                                         kernels::device::Device* device = nullptr,
                                         const Workload& workload = {});

}  // namespace gramatrix::strings
