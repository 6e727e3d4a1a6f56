#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "motifs/checks.hpp"
#include "motifs/ladder.hpp"
#include "motifs/sieve.hpp"

namespace gramatrix::motifs {

/// The most boundaries by which a partial placement is remembered.
inline constexpr std::size_t kMostRemembered = 4;

/// A strand of a ladder, as it grows column by column from its `head` to its `tail`.
struct Rail {
  std::uint32_t head = 0;  ///< Boundaries.
  std::uint32_t tail = 0;

  int direction() const { return tail > head ? 1 : -1; }
};

/// Places a ladder, or else one boundary, in every way that fits what is placed already.
struct Move {
  std::optional<std::uint32_t> ladder;
  Rail pivot;  ///< Its head goes through its positions one by one. Alone, that is the boundary.
  Rail mate;   ///< Its head is tried at a word of positions at once.
  std::vector<const Check*> checks;  ///< Those whose last boundary this places.
  /// Unless empty, all the boundaries that matter from here on. A partial placement that agrees in
  /// them with an earlier one leads to no new span.
  std::vector<std::uint32_t> remembered;
};

/// The order in which to place the boundaries of a descriptor. It starts from what is rarest for
/// the work of finding it, wherever in the motif that is, and goes on with what is nearest.
struct Schedule {
  std::vector<Move> moves;
  std::vector<std::uint32_t> sieved;  ///< The ladders by which to narrow the first pivot.
  /// For each letter of a strand of random bases: the time, and the placements that come out.
  double nanoseconds = 0;
  double yield = 0;
};

/// With `only_spans`, one placement of each span is enough.
Schedule make_schedule(const Distances& distances, std::span<const Ladder> ladders,
                       const Sieve& sieve, const Checks& checks, bool only_spans);

}  // namespace gramatrix::motifs
