#pragma once

#include <optional>

#include "cli/arguments.hpp"
#include "gramatrix/parse.hpp"

namespace gramatrix::cli {

inline Argument forest_argument(std::optional<ForestFormat>& target) {
  return enum_argument<std::optional<ForestFormat>>(
      "--forest", "Print the whole shared forest instead",
      {{"yard", ForestFormat::Yard}, {"json", ForestFormat::Json}, {"dot", ForestFormat::Dot}},
      target);
}

}  // namespace gramatrix::cli
