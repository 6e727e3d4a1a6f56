#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/model_scan.hpp"
#include "models/cells.hpp"
#include "models/local_model.hpp"

namespace gramatrix::models {

/// The position after a letter of one of several texts.
struct End {
  std::uint32_t text = 0;
  std::uint32_t position = 0;

  auto operator<=>(const End&) const = default;
};

/// The exhaustive search: the Inside odds of every span whose parts have lengths within the model's
/// own bands (Nawrocki and Eddy, 2007). One thread's scratch memory.
class Scan {
 public:
  explicit Scan(const Context& context);

  /// In order, every position where a span of `min_bits` may end. The list errs on the long side:
  /// it knows nothing of composition, and has every position near a letter that is no base.
  std::vector<End> find_ends(const LocalModel& model, std::span<const Text> texts, double min_bits);

 private:
  void lay_out_model(const LocalModel& model);
  void scan_line(std::uint32_t window, float least, std::vector<bool>& is_end);

  const Context& context_;
  std::vector<kernels::ScanNode> nodes_;
  std::size_t kept_cells_ = 0;
  std::vector<float> loop_powers_;
  std::vector<Letter> line_;  ///< The texts one after another.
  Cells<float> memory_;
  Cells<float> choices_;
  Cells<std::int32_t> letters_;
  Cells<float> best_;
};

}  // namespace gramatrix::models
