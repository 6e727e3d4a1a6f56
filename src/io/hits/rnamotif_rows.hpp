#pragma once

#include <string>
#include <string_view>

#include "motifs/score_machine.hpp"

namespace gramatrix::io {

/// Writes placements as RNAMotif prints them, for `rmprune`, `rmfmt` and their like.
class RnamotifRows {
 public:
  /// `descriptor` must outlive it.
  explicit RnamotifRows(const grammar::Descriptor& descriptor) : descriptor_(descriptor) {}

  /// What comes before the first row.
  std::string header() const;

  void start_record(std::string_view name, std::string_view description);

  /// The record's definition line, and a line with the score, the place and each element.
  void append(const motifs::Placement& placement, const motifs::Whereabouts& whereabouts,
              const motifs::ScoreValue& score, std::string& out) const;

 private:
  const grammar::Descriptor& descriptor_;
  std::string opening_;  ///< Of each row of the record, up to the score.
};

}  // namespace gramatrix::io
