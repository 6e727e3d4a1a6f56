#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "motifs/distances.hpp"

namespace gramatrix::motifs {

/// Elements on a stretch of one strand. Positions count from the start of the stretch.
struct Placement {
  const char* letters = nullptr;        ///< In lower case, with t for u.
  const std::uint8_t* bases = nullptr;  ///< The set that each letter stands for.
  Range record;                         ///< As much of it as the stretch has.
  std::span<const int> at;              ///< By boundary.

  Range element(std::uint32_t index) const { return {at[index], at[index + 1]}; }
  std::string_view text(Range range) const {
    return {letters + range.min, static_cast<std::size_t>(range.spread())};
  }

  /// The context on each side, which `descriptor` must have.
  Range before(const Descriptor& descriptor) const;
  Range after(const Descriptor& descriptor) const;
  /// By the index of `Descriptor::listed`.
  Range listed(const Descriptor& descriptor, std::size_t index) const {
    if (descriptor.before && index-- == 0) return before(descriptor);
    return index + 1 < at.size() ? element(static_cast<std::uint32_t>(index)) : after(descriptor);
  }

  /// The position of the base that a strand has in a column. -1 is the column before the first.
  int position(const Descriptor::Helix& helix, std::size_t strand, int column) const {
    const std::uint32_t index = helix.strands[strand];
    return helix.parallel || strand % 2 == 0 ? at[index] + column : at[index + 1] - 1 - column;
  }
};

/// Whether two of `Placement::letters` are a Watson-Crick or G-U pair.
inline bool is_standard_pair(char five, char three) {
  const char low = std::min(five, three), high = std::max(five, three);
  return (high == 't' && (low == 'a' || low == 'g')) || (low == 'c' && high == 'g');
}

/// Up to four sets of bases. Those that a tuple does not have are ignored.
using Column = std::array<std::uint8_t, 4>;

inline Column column_of(const Placement& placement, const Descriptor::Helix& helix, int column) {
  Column sets{};
  for (std::size_t strand = 0; strand < helix.strands.size(); ++strand) {
    sets[strand] = placement.bases[placement.position(helix, strand, column)];
  }
  return sets;
}

/// `grammar::BaseTuples` for quick tests.
class TupleSet {
 public:
  explicit TupleSet(const grammar::BaseTuples& tuples);

  /// Whether some tuple has a base of each set.
  bool holds(Column column) const {
    for (const Block& block : blocks_) {
      if ((block[0][column[0]] & block[1][column[1]] & block[2][column[2]] & block[3][column[3]]) !=
          0)
        return true;
    }
    return false;
  }

 private:
  /// For a place and a set of bases, which of 64 tuples have one of them there.
  using Block = std::array<std::array<std::uint64_t, 16>, 4>;
  std::vector<Block> blocks_;
};

}  // namespace gramatrix::motifs
