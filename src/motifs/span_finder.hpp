#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "motifs/order.hpp"
#include "motifs/placer.hpp"
#include "motifs/score_machine.hpp"
#include "motifs/slices.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::motifs {

/// Finds the spans of a motif in order, each with its best placement. Its score program, if it has
/// one, must not depend on the order. It belongs to one thread.
class SpanFinder {
 public:
  /// As much of one record as the text has, and the spans to find in it.
  struct Stretch {
    Placer::Limits limits;  ///< On the forward strand of the text.
    std::string_view record;
    std::int64_t position = 0;  ///< Of its first letter in the record.
  };

  struct Span {
    Range letters;  ///< From its start to its end, on the forward strand of the text.
    bool reverse = false;
    double score = 0;
    Placement placement;  ///< Empty if the motif is for `only_spans`.
  };

  using Take = std::function<void(const Span&)>;

  /// `strands` tells for each strand to search whether it is the reverse one.
  SpanFinder(const Motif& motif, const std::vector<bool>& strands, const Context& context);

  /// `text` may hold many records, and must last as long as they are searched.
  void start(std::string_view text);
  /// Gives `take` the spans by start, end and strand. Stretches must come from first to last.
  void find(const Stretch& stretch, const Take& take);

 private:
  /// Loads a window that has the first of `starts`, and returns those that it has room for.
  Range cover(Range starts, Range record);
  /// From the forward strand of the text to a strand of the window.
  Range in_window(Range range, bool reverse) const;
  bool collect(const Stretch& stretch, Range slice, bool reverse);
  void keep(const Placement& placement, bool reverse, double score);
  void deliver(const Stretch& stretch, Range slice, const Take& take);

  const Motif& motif_;
  std::optional<Placer> placers_[2];  ///< By whether they are for the reverse strand.
  std::optional<ScoreMachine> machine_;
  PlacementOrder preference_;
  double score_sign_ = 1;  ///< Times this, a higher score is better.
  SliceWidth width_;

  std::string_view text_;
  Range window_;

  // The spans of a slice, in the order in which they were found.
  TripleIndex spans_;  ///< Start, length and strand.
  CountedVector<double> scores_;
  CountedVector<int> positions_;  ///< Those of each span's placement.
  CountedVector<std::uint32_t> sorted_;
};

}  // namespace gramatrix::motifs
