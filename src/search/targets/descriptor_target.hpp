#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "motifs/motif.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// Searches for a motif that is a `grammar::Descriptor`: by placing its elements, or through its
/// grammar where that is exact and quicker.
std::unique_ptr<Target> make_descriptor_target(const Motif& motif, const TargetJob& job);

/// What the parts of that target share. It is immutable.
struct DescriptorSearch {
  DescriptorSearch(const Motif& searched, const TargetJob& job, bool only_spans);

  /// Whether the options leave out the hit from `start` to `end` of a piece of a record.
  bool skips(std::string_view piece, std::size_t start, std::size_t end) const;

  /// Gives `hit` all but its place and its text.
  void complete(Hit& hit, double score, const motifs::Placement& placement) const;

  const TargetJob& job;
  const std::string_view name;
  const motifs::Motif motif;
  const std::vector<bool> strands;  ///< For each, whether it is the reverse one.
  const bool higher_is_better;
  const std::uint32_t n_run;  ///< As `SearchDefaults::skipped_n_run`.
};

/// `Target::plan_for`, for a score program that does not depend on the order of placements.
std::shared_ptr<const Plan> make_placement_plan(const DescriptorSearch& search);

/// `Target::search_in_order`: takes the placements of each record in the order of RNAMotif's
/// search. For `HitFormat::RnaMotif`, `has_header` tells and learns whether the header is written.
std::uint64_t search_placements_in_order(const DescriptorSearch& search, io::RecordReader& records,
                                         std::uint64_t first_record, Destination destination,
                                         bool& has_header);

}  // namespace gramatrix::searching
