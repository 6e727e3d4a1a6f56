#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "kernels/device/device.hpp"
#include "strings/engine.hpp"

namespace gramatrix::strings {

/// The engine for short hits in long texts. Its time is linear in the text, and up to quadratic in
/// the longest hit. It runs on `device`, or on the processor if that is null.
std::unique_ptr<Engine> make_band_engine(grammar::SpanForm form, std::uint32_t min_length,
                                         kernels::device::Device* device = nullptr);

/// A rough time on one core for `letters` letters in all, with hits of up to `max_length`.
double band_seconds(const grammar::SpanForm& form, std::uint64_t letters, std::uint64_t max_length);

}  // namespace gramatrix::strings
