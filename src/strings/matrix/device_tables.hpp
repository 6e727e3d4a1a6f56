#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "kernels/device/device.hpp"
#include "strings/matrix/parse_tables.hpp"

namespace gramatrix::strings::matrix {

/// The tables stay on the device, and each batch is one launch. Only the roots come back.
std::unique_ptr<TableBackend> device_backend(const grammar::SpanForm& form,
                                             kernels::device::Device& device);

}  // namespace gramatrix::strings::matrix
