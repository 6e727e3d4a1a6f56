#pragma once

#include <span>
#include <string>

#include "gramatrix/hit.hpp"
#include "io/escapes.hpp"

namespace gramatrix::io {

/// Formats hits. It keeps no state, so that threads can share it.
struct HitWriter {
  HitFormat format = HitFormat::Bed;
  bool with_structure = false;  ///< Every hit then has an annotation.
  bool with_motif = false;      ///< Even the formats that name no feature give each hit's motif.
  bool with_evalue = false;     ///< Some hits may be those of covariance models.

  bool needs_text() const;

  std::string header() const;
  void append(std::span<const Hit> hits, std::string& out) const;
  /// What follows the hits of a record.
  void append(const SearchedRecord& record, std::string& out) const;
};

}  // namespace gramatrix::io
