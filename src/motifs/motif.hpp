#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "motifs/checks.hpp"
#include "motifs/schedule.hpp"
#include "motifs/sieve.hpp"

namespace gramatrix::motifs {

struct MotifOptions {
  std::uint32_t min_length = 1;
  std::uint32_t max_length = grammar::kUnbounded;
  bool ambiguous_match = false;
  bool only_spans = false;  ///< One placement of each span is enough.
};

/// A descriptor, compiled. It is immutable, and threads share it.
class Motif {
 public:
  /// After the positions of its boundaries, a partial placement keeps the limits of the search, so
  /// that those can stand in for a neighbour that is not placed yet.
  enum Limit : std::uint32_t { kFirstStart, kLastStart, kFirstEnd, kLastEnd, kLimitCount };

  /// The nearest placed boundary on one side of another, or the limits on that side.
  struct Neighbour {
    std::uint32_t earliest = 0;  ///< Indices into the positions.
    std::uint32_t latest = 0;
    Range offsets;  ///< From it to the other.
  };

  /// A boundary that a step places.
  struct Target {
    std::uint32_t boundary = 0;
    Mask mask;
    Neighbour left;
    Neighbour right;
  };

  /// A move, with all that can be worked out in advance.
  struct Step {
    const Move* move = nullptr;
    const Ladder* ladder = nullptr;
    Target pivot_head, pivot_tail, mate_head, mate_tail;
    /// From the pivot's head to the mate's: `head_offsets`, plus `head_growth` for each column.
    Range head_offsets;
    int head_growth = 0;
    bool head_pairs = true;
    bool tail_pairs = true;
    std::array<Mask, 16> partners;  ///< By the set of bases on the pivot.
  };

  /// `descriptor` must outlive the motif.
  Motif(const Descriptor& descriptor, const MotifOptions& options);
  Motif(const Motif&) = delete;

  const Descriptor& descriptor() const { return descriptor_; }
  const MotifOptions& options() const { return options_; }
  const Distances& distances() const { return distances_; }
  const Sieve& sieve() const { return sieve_; }
  const Checks& checks() const { return checks_; }
  const Schedule& schedule() const { return schedule_; }
  const std::vector<Step>& steps() const { return steps_; }

  /// Of hits. It may be empty.
  Range lengths() const { return lengths_; }
  /// How many letters beside a hit can decide whether it is one.
  int flank() const;

 private:
  Target target(std::uint32_t boundary, const std::vector<bool>& placed) const;
  void add_ladder(Step& step, const std::vector<bool>& placed);

  const Descriptor& descriptor_;
  MotifOptions options_;
  Distances distances_;
  Range lengths_;
  std::vector<Ladder> ladders_;
  Sieve sieve_;
  Checks checks_;
  Schedule schedule_;
  std::vector<Step> steps_;
};

}  // namespace gramatrix::motifs
