#pragma once

#include <string>
#include <utility>

#include "gramatrix/error.hpp"
#include "notations/vocabulary.hpp"

namespace gramatrix::notations {

/// What a reader has met that speaks for its notation and against YARD, which shares its rule sign.
struct Evidence {
  bool is_certain = false;  ///< YARD has no such form.
  bool is_likely = false;   ///< YARD has, but would hardly be written so.
};

/// Whether `source` is in the notation of `Reader`. A certain mark settles that even in a faulty
/// text, for the sake of the message; a likely one only in a text that is right and complete.
template <typename Reader>
bool shows_evidence(const Source& source) {
  Reader reader(source);
  try {
    reader.read_rules();
    return reader.evidence().is_certain || (reader.evidence().is_likely && reader.is_complete());
  } catch (const Error&) {
    return reader.evidence().is_certain;
  }
}

template <typename Reader>
Rules read_with(const Source& source, const std::string& start) {
  Reader reader(source);
  reader.read_rules();
  return std::move(reader).finish(start);
}

}  // namespace gramatrix::notations
