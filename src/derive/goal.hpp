#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "derive/binary_form.hpp"

namespace gramatrix::derive {

/// To derive the letters [start, end) from a part. With a `part` of kNone it is no goal at all.
struct Goal {
  PartId part;
  std::uint32_t start;
  std::uint32_t end;

  std::uint32_t length() const { return end - start; }
};

/// The top of a derivation of some goal.
struct Choice {
  WayId way = kNone;
  std::uint32_t cut = 0;  ///< The letters that go to the first part of a row of two.

  bool operator==(const Choice&) const = default;
};

inline std::pair<Goal, Goal> subgoals(const Way& way, Goal goal, std::uint32_t cut) {
  const std::uint32_t start = goal.start + way.lead, end = goal.end - way.trail;
  if (way.second == kNone || !way.is_row()) {
    return {{way.first, start, end}, {way.second, start, end}};
  }
  return {{way.first, start, start + cut}, {way.second, start + cut, end}};
}

/// What a faster engine has found out about one text. It is asked only about goals with letters.
class Guide {
 public:
  virtual ~Guide() = default;

  /// The goal's cost in the deriver's weight and without budgets, if the guide knows it. A goal
  /// that is in no derivation of the whole text may be given an infinite cost.
  virtual std::optional<double> cost(Goal goal) const = 0;

  /// If the guide knows them, ascending positions in [start, end] that include all at which
  /// `way.first`, from `start`, meets `way.second`, up to `end`.
  virtual std::optional<std::span<const std::uint32_t>> meetings(const Way& /*way*/,
                                                                 std::uint32_t /*start*/,
                                                                 std::uint32_t /*end*/) const {
    return std::nullopt;
  }
};

}  // namespace gramatrix::derive
