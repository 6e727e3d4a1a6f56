#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "motifs/distances.hpp"

namespace gramatrix::motifs {

/// The element `first`, the other strands of its helix, and those of each helix that has one of
/// these between two of its own.
std::vector<std::uint32_t> frame_from(const Descriptor& descriptor, std::uint32_t first);

/// An order of the placements of a descriptor: by one distance between boundaries after another.
class PlacementOrder {
 public:
  /// That of RNAMotif's search, and so of its output.
  static PlacementOrder of_rnamotif(const Descriptor& descriptor);

  /// Among those of one span, the first is the one to show: from the outside in, with the shortest
  /// first part and the longest helices, as a derivation of the descriptor's grammar is chosen.
  static PlacementOrder of_preference(const Descriptor& descriptor);

  bool precedes(std::span<const int> a, std::span<const int> b) const {
    if (a[0] != b[0]) return a[0] < b[0];
    for (const Key key : keys_) {
      const int difference = (a[key.to] - a[key.from]) - (b[key.to] - b[key.from]);
      if (difference != 0) return difference < 0;
    }
    return false;
  }

 private:
  /// The lower the position of `to` less that of `from`, the earlier.
  struct Key {
    std::uint32_t from;
    std::uint32_t to;
  };

  /// The strands of a helix with all that cross it, or one single strand.
  using Frame = std::vector<std::uint32_t>;
  using AddKeys = void (PlacementOrder::*)(const Descriptor&, const Frame&);

  void add_stretch(const Descriptor& descriptor, std::uint32_t first, std::uint32_t end,
                   AddKeys add_keys);
  void add_rnamotif_keys(const Descriptor& descriptor, const Frame& frame);
  void add_preference_keys(const Descriptor& descriptor, const Frame& frame);

  std::vector<Key> keys_;
};

}  // namespace gramatrix::motifs
