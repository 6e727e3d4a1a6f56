#pragma once

#include <cstdint>
#include <span>

#include "assembly/tangle/pattern.hpp"
#include "assembly/tangle/region.hpp"
#include "forests/triple_index.hpp"

namespace gramatrix::assembly {

/// Where a walk ends, and after how many letters.
struct Arrival {
  std::uint32_t length = 0;
  Place end = 0;

  auto operator<=>(const Arrival&) const = default;
};

/// Context-free reachability with lengths: for each part of a pattern and each place where a hit
/// may need it, the arrivals of the walks that it matches. Its size is polynomial however many
/// walks there are. It is exact for a context-free pattern. For any other it may hold too much,
/// since it lets conjuncts take different walks and ignores negations.
class ReachTable {
 public:
  /// For hits from the places below `starts`.
  ReachTable(const Pattern& pattern, const Region& region, Place starts, const Context& context);

  /// In ascending order.
  std::span<const Arrival> arrivals(Symbol symbol, Place from) const;

  /// The entry of the table for `arrival`, or null.
  const Arrival* find(Symbol symbol, Place from, Arrival arrival) const;
  std::uint32_t number_of(const Arrival* entry) const {
    return static_cast<std::uint32_t>(entry - &arrivals_[0]);
  }

 private:
  class Solver;

  forests::TripleIndex goals_;  ///< Of (symbol, place, 0).
  graphs::CountedVector<std::uint32_t> first_arrivals_;
  graphs::CountedVector<Arrival> arrivals_;
};

}  // namespace gramatrix::assembly
