#pragma once

#include <span>
#include <string>

#include "gramatrix/hit.hpp"

namespace gramatrix::io {

/// `text` as it stands between the quotes of a JSON string.
std::string json_text(std::string_view text);

/// Formats hits. It keeps no state, so that threads can share it.
struct HitWriter {
  HitFormat format = HitFormat::Bed;
  std::string motif;  ///< What the formats that name a feature call each hit.
  bool circular = false;
  bool with_structure = false;  ///< Every hit then has an annotation.

  bool needs_text() const;

  std::string header() const;
  void append(std::span<const Hit> hits, std::string& out) const;
  /// What follows the hits of a record.
  void append(const SearchedRecord& record, std::string& out) const;
};

}  // namespace gramatrix::io
