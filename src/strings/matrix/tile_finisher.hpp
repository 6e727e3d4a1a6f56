#pragma once

#include <vector>

#include "strings/matrix/cpu_store.hpp"

namespace gramatrix::strings::matrix {

/// One thread's scratch memory for finishing tiles: it runs the stages of the plan, skipping those
/// that must come out empty, and keeps what later tiles need.
class TileFinisher {
 public:
  TileFinisher(CpuStore& store, const Context& context);

  void finish(std::uint32_t row, std::uint32_t column);

 private:
  void run(const Stage& stage);
  bool is_seeded(const Stage& stage) const;
  bool has_margin(std::uint32_t id) const;
  void load_margins(std::uint32_t id);
  void bind(const PlannedStep& planned);
  void keep(std::uint32_t id, bool has_ones);
  void keep_margins(std::uint32_t id);

  kernels::WorkTile& work_tile(std::uint32_t id) { return work_[plan_.storage[id].work_tile]; }

  CpuStore& store_;
  const TilePlan& plan_;
  Reservation memory_;
  std::vector<kernels::WorkTile> work_;
  std::vector<const kernels::WorkTile*> current_;  ///< By node. Null: empty, margins and all.
  std::vector<kernels::RowStep> steps_;
  std::uint32_t row_ = 0;
  std::uint32_t column_ = 0;
  kernels::TileRows rows_{};
};

}  // namespace gramatrix::strings::matrix
