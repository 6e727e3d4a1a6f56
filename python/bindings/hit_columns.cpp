#include "hit_columns.hpp"

#include <cmath>
#include <limits>

#include "gramatrix/error.hpp"

namespace gramatrix::python {

HitColumns::HitColumns(const SearchOptions& options, bool with_motif)
    : with_text_(options.with_text),
      with_structure_(options.with_structure),
      with_motif_(with_motif),
      memory_limit_(frontend::memory_limit(options.run)) {}

void HitColumns::add(std::span<const Hit> hits) {
  for (const Hit& hit : hits) {
    if (names_.size() == 0 || hit.record != last_name_) {
      last_name_ = hit.record;
      names_.add(hit.record);
    }
    if (hit.walk_length != 0) {
      walk_length_.resize(start_.size());
      walk_length_.push_back(hit.walk_length);
      more_walks_.resize(start_.size());
      more_walks_.push_back(hit.more_walks);
    }
    if (with_motif_ || !std::isnan(hit.evalue)) add_motif(hit);
    if (hit.real_score != hit.score || !real_score_.empty()) {
      if (real_score_.empty()) real_score_.assign(score_.begin(), score_.end());
      real_score_.push_back(hit.real_score);
    }
    name_.push_back(names_.size() - 1);
    record_number_.push_back(hit.record_number);
    start_.push_back(hit.start);
    end_.push_back(hit.end);
    reverse_.push_back(hit.strand == Strand::Reverse);
    score_.push_back(hit.score);
    if (with_text_) text_.add(hit.text);
    if (with_structure_) add_annotation(hit.annotation ? *hit.annotation : Annotation{});
  }
  // A column that grows is held twice for a moment.
  if (memory() + memory() / 2 > memory_limit_) {
    throw LimitError("not enough memory for the hits (--max-memory); write_hits holds none");
  }
}

void HitColumns::add_motif(const Hit& hit) {
  motif_.add(hit.motif);
  if (std::isnan(hit.evalue) && evalue_.empty()) return;
  evalue_.resize(start_.size(), std::numeric_limits<double>::quiet_NaN());
  evalue_.push_back(hit.evalue);
}

void HitColumns::add_annotation(const Annotation& annotation) {
  structure_.add(annotation.structure);
  for (const Annotation::Part& part : annotation.parts) {
    part_name_.add(part.name);
    part_start_.push_back(part.start);
    part_end_.push_back(part.end);
  }
  part_offsets_.push_back(part_start_.size());
}

std::uint64_t HitColumns::memory() const {
  const std::uint64_t words = 5 * start_.size() + walk_length_.size() + real_score_.size() +
                              evalue_.size() + part_offsets_.size() + 2 * part_start_.size();
  return words * sizeof(std::uint64_t) + names_.memory() + motif_.memory() + text_.memory() +
         structure_.memory() + part_name_.memory();
}

nb::dict HitColumns::release() && {
  nb::dict columns;
  if (!walk_length_.empty()) {
    walk_length_.resize(start_.size());
    more_walks_.resize(start_.size());
    columns["walk_length"] = to_array<std::int64_t>(std::move(walk_length_));
    columns["more_walks"] = to_array<bool>(std::move(more_walks_));
  }
  columns["names"] = std::move(names_).release();
  columns["name"] = to_array<std::int64_t>(std::move(name_));
  columns["record_number"] = to_array<std::int64_t>(std::move(record_number_));
  columns["start"] = to_array<std::int64_t>(std::move(start_));
  columns["end"] = to_array<std::int64_t>(std::move(end_));
  columns["reverse"] = to_array<std::int8_t>(std::move(reverse_));
  columns["score"] = real_score_.empty() ? to_array<std::uint32_t>(std::move(score_))
                                         : to_array<double>(std::move(real_score_));
  if (with_motif_ || motif_.size() != 0) columns["motif"] = std::move(motif_).release();
  if (!evalue_.empty()) columns["evalue"] = to_array<double>(std::move(evalue_));
  if (with_text_) columns["text"] = std::move(text_).release();
  if (with_structure_) {
    columns["structure"] = std::move(structure_).release();
    columns["part_offsets"] = to_array<std::int64_t>(std::move(part_offsets_));
    columns["part_name"] = std::move(part_name_).release();
    columns["part_start"] = to_array<std::int64_t>(std::move(part_start_));
    columns["part_end"] = to_array<std::int64_t>(std::move(part_end_));
  }
  return columns;
}

}  // namespace gramatrix::python
