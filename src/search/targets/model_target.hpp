#pragma once

#include <memory>

#include "grammar/covariance_models.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// Searches for all the models in one pass. `models` must outlive the target.
std::unique_ptr<Target> make_model_target(const grammar::CovarianceModels& models,
                                          const TargetJob& job);

}  // namespace gramatrix::searching
