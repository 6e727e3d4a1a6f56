#pragma once

#include <algorithm>
#include <cstddef>

#include "motifs/motif.hpp"

namespace gramatrix::motifs {

/// The letters that are sieved at once. The rows of so many stay in the cache, and those that two
/// windows share are a small part.
inline int window_size(const Motif& motif) {
  return std::max(1 << 15, 4 * (motif.lengths().max + 2 * motif.flank()));
}

/// Placements come in no order, so they are collected and sorted for a slice of starts at a time.
/// A slice is as wide as keeps what it collects small.
class SliceWidth {
 public:
  /// `yield` is what to expect from one start.
  explicit SliceWidth(double yield)
      : width_(static_cast<int>(std::clamp<double>(kAim / std::max(yield, 1e-9), 1, kWidest))) {}

  /// The first starts of `starts`.
  Range first_of(Range starts) const { return starts & Range{starts.min, starts.min + width_ - 1}; }

  /// Whether to give a slice up, and to try again with a narrower one.
  static bool overflows(Range slice, std::size_t collected) {
    return collected > 32 * kAim && slice.spread() > 0;
  }

  void learn(Range slice, std::size_t collected) {
    if (collected > 2 * kAim) width_ = std::max(1, (slice.spread() + 1) / 4);
    if (collected < kAim / 2 && slice.spread() + 1 == width_)
      width_ = std::min(2 * width_, kWidest);
  }

 private:
  static constexpr std::size_t kAim = 1 << 13;
  static constexpr int kWidest = 1 << 28;

  int width_;
};

}  // namespace gramatrix::motifs
