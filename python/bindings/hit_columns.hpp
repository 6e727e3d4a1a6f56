#pragma once

#include <span>
#include <string>
#include <vector>

#include "gramatrix/frontend.hpp"
#include "gramatrix/search.hpp"
#include "values.hpp"

namespace gramatrix::python {

/// Gathers hits into a column for each field, within the memory limit of the search.
class HitColumns {
 public:
  explicit HitColumns(const SearchOptions& options, bool with_motif);

  /// Needs no GIL.
  void add(std::span<const Hit> hits);

  /// The arrays, as `gramatrix.Hits` takes them.
  nb::dict release() &&;

 private:
  void add_motif(const Hit& hit);
  void add_annotation(const Annotation& annotation);
  std::uint64_t memory() const;

  bool with_text_;
  bool with_structure_;
  bool with_motif_;  ///< The hit of a model has its motif in any case.
  std::uint64_t memory_limit_;

  /// A name is stored once for each run of hits that share it.
  StringColumn names_;
  std::string last_name_;
  std::vector<std::uint64_t> name_, record_number_, start_, end_;
  std::vector<std::uint8_t> reverse_;
  std::vector<std::uint32_t> score_;
  std::vector<double> real_score_;  ///< Empty until the first score that `score_` cannot hold.
  std::vector<double> evalue_;      ///< Empty until the first hit of a model.
  StringColumn motif_;
  /// Empty until the first walk.
  std::vector<std::uint64_t> walk_length_;
  std::vector<std::uint8_t> more_walks_;

  StringColumn text_, structure_, part_name_;
  std::vector<std::uint64_t> part_offsets_ = {0};
  std::vector<std::uint64_t> part_start_, part_end_;
};

}  // namespace gramatrix::python
