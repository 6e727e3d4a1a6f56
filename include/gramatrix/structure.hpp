#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gramatrix {

/// A stretch of a hit that a named rule, or an element of a descriptor, derives. Offsets count
/// letters from the hit's own first one, so on the reverse strand from its highest position.
struct Part {
  std::string name;
  std::uint64_t start = 0;
  std::uint64_t end = 0;  ///< Exclusive.

  bool operator==(const Part&) const = default;
};

/// One least-cost way in which a hit matches.
struct Structure {
  /// A character for each letter: `.` if unpaired, `()` for nested pairs, and `[]`, `{}`, `<>`,
  /// `Aa`, `Bb` and so on for pairs that cross those before.
  std::string dot_bracket;
  std::vector<Part> parts;  ///< By start; a part comes before those inside it.
};

}  // namespace gramatrix
