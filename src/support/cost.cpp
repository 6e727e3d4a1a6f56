#include "gramatrix/cost.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstdint>

namespace gramatrix {

std::string format_cost(double cost) {
  // Costs that cancel leave a trace of rounding, which would show as 5.55111512313e-17.
  constexpr double kTrace = 1e-13;
  const double whole = std::round(cost);
  if (std::abs(cost - whole) < kTrace && std::abs(whole) < 1e15) {
    return std::to_string(static_cast<std::int64_t>(whole));
  }
  return fmt::format("{:.12g}", cost);
}

}  // namespace gramatrix
