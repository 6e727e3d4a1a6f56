#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "grammar/descriptor.hpp"

/// The engine for descriptors: it places their elements on a sequence, and scores the placements.
///
/// A descriptor of n elements has n + 1 *boundaries*: element k lies from boundary k up to boundary
/// k + 1. A *placement* gives each boundary a position, which is between two letters.
namespace gramatrix::motifs {

using grammar::Descriptor;

/// Both ends are included. It is empty if `min` > `max`.
struct Range {
  int min = 0;
  int max = 0;

  int spread() const { return max - min; }
  bool holds(int value) const { return min <= value && value <= max; }
  Range operator-() const { return {-max, -min}; }
  Range operator+(int shift) const { return {min + shift, max + shift}; }
  /// All sums of one value of each.
  Range operator+(Range other) const { return {min + other.min, max + other.max}; }
  Range operator&(Range other) const {
    return {std::max(min, other.min), std::min(max, other.max)};
  }
};

/// How far apart the boundaries of a descriptor can be.
class Distances {
 public:
  /// For hits of up to `max_length` letters.
  Distances(const Descriptor& descriptor, std::uint32_t max_length) : from_start_(1) {
    for (const Descriptor::Element& element : descriptor.elements) {
      from_start_.push_back(from_start_.back() +
                            Range{static_cast<int>(element.min), static_cast<int>(element.max)});
    }
    const Range whole = from_start_.back();
    slack_ =
        static_cast<int>(std::clamp<std::int64_t>(max_length, whole.min, whole.max)) - whole.min;
  }

  std::uint32_t last_boundary() const { return static_cast<std::uint32_t>(from_start_.size() - 1); }

  /// By the elements alone. `from` is not after `to`.
  Range as_written(std::uint32_t from, std::uint32_t to) const {
    return {from_start_[to].min - from_start_[from].min,
            from_start_[to].max - from_start_[from].max};
  }

  /// Within the longest hit too.
  Range between(std::uint32_t from, std::uint32_t to) const {
    const Range range = as_written(from, to);
    return {range.min, std::min(range.max, range.min + slack_)};
  }

  /// From one boundary to another, in either direction.
  Range offsets(std::uint32_t from, std::uint32_t to) const {
    return from <= to ? between(from, to) : -between(to, from);
  }

 private:
  std::vector<Range> from_start_;
  int slack_ = 0;
};

}  // namespace gramatrix::motifs
