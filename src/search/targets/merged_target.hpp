#pragma once

#include <memory>
#include <vector>

#include "search/target.hpp"

namespace gramatrix::searching {

/// Runs all `targets` on each batch. Where hits have one span and strand, they keep this order.
std::unique_ptr<Target> merge_targets(std::vector<std::unique_ptr<Target>> targets,
                                      const TargetJob& job);

}  // namespace gramatrix::searching
