#pragma once

#include <string_view>
#include <vector>

#include "grammar/covariance_models.hpp"
#include "grammar/source.hpp"

namespace gramatrix::notations::infernal {

/// The first bytes of each model in the binary form.
inline constexpr std::string_view kModelMagic = "\xB2\xB0\xED\xE3";

std::vector<grammar::CovarianceModel> read_text(const grammar::Source& source);
std::vector<grammar::CovarianceModel> read_binary(const grammar::Source& source);

}  // namespace gramatrix::notations::infernal
