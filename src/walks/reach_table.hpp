#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "support/triple_index.hpp"
#include "walks/pattern.hpp"
#include "walks/region.hpp"

namespace gramatrix::walks {

/// Where a walk ends, and after how many letters.
struct Arrival {
  std::uint32_t length = 0;
  Place end = 0;

  auto operator<=>(const Arrival&) const = default;
};

/// In ascending order.
using Arrivals = std::span<const Arrival>;

/// Context-free reachability with lengths: for a part of a pattern and a place, which together are
/// a goal, the arrivals of the walks that it matches. Its size is polynomial however many walks
/// there are. It is exact for a context-free pattern. For any other it may hold too much, since it
/// lets conjuncts take different walks and ignores negations.
///
/// Goals are worked out when first asked for, so a table belongs to one thread.
class ReachTable {
 public:
  /// Completes "not enough memory for ...".
  static constexpr std::string_view kName = "the table of walks (shorter walks need less)";

  ReachTable(const Pattern& pattern, const Region& region, const Context& context);

  /// The number of a goal, from 0.
  std::uint32_t goal(Symbol symbol, Place from) {
    const std::uint32_t known = goals_.find({symbol, from, 0});
    return known != kNone ? known : work_out(symbol, from);
  }

  /// The views last as long as the table.
  Arrivals arrivals(std::uint32_t goal) const { return arrivals_[goal]; }
  Arrivals arrivals(Symbol symbol, Place from) { return arrivals(goal(symbol, from)); }

 private:
  class Solver;

  /// Arrivals that come after `before` letters.
  struct Continuation {
    Arrivals rest;
    std::uint32_t before;
  };

  std::uint32_t work_out(Symbol symbol, Place from);
  std::uint32_t solve_recursion(Symbol symbol, Place from);
  std::uint32_t store(Symbol symbol, Place from, Arrivals arrivals);
  std::uint32_t longest(Symbol symbol, Place from) const {
    return std::min(pattern_[symbol].max_length, region_.reach(from));
  }

  // Each leaves the arrivals of a part in `found_`, with any that are too short or too long.
  void follow_run(const Pattern::Part& part, Place from, std::uint32_t longest);
  void wrap(const Pattern::Part& part, Place from);
  void intersect(const Pattern::Part& part, Place from);
  void unite(const Pattern::Part& part, Place from, std::uint32_t longest);

  /// Adds to `found_` unless `end` has been added since `mark_` was last raised.
  void add_once(Arrival arrival) {
    if (std::exchange(marks_[arrival.end], mark_) != mark_) found_.push_back(arrival);
  }

  const Pattern& pattern_;
  const Region& region_;
  const Context& context_;
  TripleIndex goals_;  ///< Of (symbol, place, 0).
  CountedVector<Arrivals> arrivals_;
  std::vector<std::vector<Arrival>> blocks_;  ///< Never reallocated, so that views into them last.
  Reservation memory_;

  std::vector<Arrival> found_;
  std::vector<Continuation> continuations_;  ///< A stack, shared by the goals in progress.
  std::vector<std::uint64_t> marks_;         ///< By place.
  std::uint64_t mark_ = 0;
};

}  // namespace gramatrix::walks
