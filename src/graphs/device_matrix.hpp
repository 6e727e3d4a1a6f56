#pragma once

#include <memory>

#include "graphs/engine.hpp"
#include "kernels/device/device.hpp"

namespace gramatrix::graphs {

/// The textbook matrix algorithm on a device. Each rule of the weak Chomsky form has a dense
/// Boolean matrix, and `A -> B C` adds the product of two to a third until none grows. The matrices
/// stay on the device, and only which of them grew is read back after a round.
///
/// It solves all pairs whatever the sources. Throws a LimitError, before it starts, if the matrices
/// do not fit.
std::unique_ptr<Answer> solve_on_device(const Query& query, kernels::device::Device& device,
                                        const Context& context);

}  // namespace gramatrix::graphs
