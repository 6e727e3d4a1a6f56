#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "motifs/order.hpp"
#include "motifs/placer.hpp"
#include "motifs/score_machine.hpp"
#include "motifs/slices.hpp"

namespace gramatrix::motifs {

/// Lists every placement on one strand of a record, in the order of RNAMotif's search. It belongs
/// to one thread.
class PlacementLister {
 public:
  /// `origin` is as in `Whereabouts`.
  using Take = std::function<void(const Placement& placement, std::int64_t origin)>;

  PlacementLister(const Motif& motif, const Context& context);

  /// `starts` and `ends` are on the forward strand of `text`, which is shorter than 2^31.
  void list(std::string_view text, bool reverse, Range starts, Range ends, const Take& take);

 private:
  void list_window(Placer::Limits limits, std::int64_t origin, const Take& take);

  const Motif& motif_;
  Placer placer_;
  PlacementOrder order_;
  SliceWidth width_;
  CountedVector<int> positions_;         ///< Of the placements of a slice.
  CountedVector<std::uint32_t> sorted_;  ///< Where each of those starts in `positions_`.
};

}  // namespace gramatrix::motifs
