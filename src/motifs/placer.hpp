#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "motifs/motif.hpp"

namespace gramatrix::motifs {

/// Lists the placements of a motif on one strand: the derive stage of an anchored search.
///
/// It follows the motif's schedule depth first, from each position that the sieve leaves for the
/// first step, so its time goes with those and not with the product of the ranges. A ladder grows
/// a column at a time, at a word of places at once: one strand holds still while the other moves,
/// or both slide along at one distance.
///
/// Between steps, each two neighbours among the placed boundaries are as far apart as the elements
/// between them allow, and each is in its mask. So a full placement lacks only its checks.
class Placer {
 public:
  /// Positions on the strand that was loaded.
  struct Limits {
    Range record;
    Range starts;
    Range ends;
  };

  /// Returns whether to go on.
  using Visit = std::function<bool(const Placement&)>;

  Placer(const Motif& motif, const Context& context);

  /// With `reverse`, it takes the reverse complement of `text`.
  void load(std::string_view text, bool reverse) {
    may_have_placements_ = text_.load(text, reverse);
  }

  /// Visits the placements within `limits`, in no useful order, and returns whether it came to the
  /// end. If the motif is for `only_spans`, it leaves out many whose span it has visited.
  bool run(const Limits& limits, const Visit& visit);

  /// A placement that was visited since the last `load`, from its positions.
  Placement restore(Range record, std::span<const int> at) const {
    return {text_.letters(), text_.bases(), record, at};
  }

 private:
  /// A ladder that is tried at a word of places at once. In lane i the mate's head is at `mate` +
  /// i. The pivot's is at `pivot`, or if the ladder slides, at `pivot` + i.
  struct Climb {
    std::size_t step = 0;
    int pivot = 0;
    int mate = 0;
    std::uint64_t lanes = 0;
    Range lengths;
    Range mate_heads;  ///< The room of these three boundaries.
    Range mate_tails;
    Range pivot_tails;
  };

  /// A partial placement that has been seen.
  struct Seen {
    std::uint32_t run = 0;
    std::uint32_t step = 0;
    std::array<int, kMostRemembered> at{};

    bool operator==(const Seen&) const = default;
  };

  // Each of these returns whether the loop that called it should go on.
  bool place(std::size_t step);
  bool place_ladder(std::size_t step, Range heads);
  bool hold(Climb ladder);
  bool slide(Climb ladder, Range offsets);
  template <bool kSlides>
  bool climb(const Climb& ladder);
  template <bool kSlides, std::size_t kLevels>
  bool climb_levels(const Climb& ladder);
  template <bool kSlides>
  bool take_lanes(const Climb& ladder, int length, std::uint64_t lanes);
  bool go_on(std::size_t step);

  Range room(const Motif::Target& target) const;
  bool is_new(std::size_t step);

  const Motif& motif_;
  const Context& context_;
  SievedText text_;
  bool may_have_placements_ = false;
  std::vector<int> at_;  ///< By boundary, and then by `Motif::Limit`.
  Placement placement_;
  const Visit* visit_ = nullptr;
  std::vector<std::vector<std::uint64_t>> levels_;  ///< By step, for ladders with many mispairs.

  /// The first step after which the span is known, if one placement of it is enough.
  std::size_t span_step_;
  /// Steps from this one on are being left; 0 ends the run.
  std::size_t leave_from_ = 0;
  CountedVector<Seen> seen_;  ///< A cache: what it forgets is only done again.
  std::uint32_t runs_ = 0;
  std::uint32_t ticks_ = 0;
};

}  // namespace gramatrix::motifs
