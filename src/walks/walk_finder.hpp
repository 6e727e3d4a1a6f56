#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "walks/residuals.hpp"

namespace gramatrix::walks {

/// Lists the walks from one start that a pattern matches, all its conjuncts on the same walk.
///
/// The table says where such a walk may end, and after how many letters. For one of these arrivals,
/// a depth-first search tries the moves in order and follows only those after which `Prefix` still
/// sees a match. For a context-free pattern it thus never meets a dead end. For any other the
/// problem is NP-complete, so a search that has long found nothing starts to remember its dead ends
/// by their `Residuals`, and in the end gives up.
///
/// Invariant: the prefix is the moves last tried on each level.
class WalkFinder {
 public:
  struct Options {
    /// After this many steps without a walk, it remembers dead ends.
    std::uint64_t patience = 1 << 16;
    /// After this many, some seconds' worth, it gives up.
    std::uint64_t most_work = 1 << 26;
    /// If set, whether a walk must not take `move` as its letter number `at`.
    std::function<bool(std::uint32_t at, Region::Move move)> is_barred;
  };

  enum class Outcome : std::uint8_t { Found, NoMore, GaveUp };

  WalkFinder(const Pattern& pattern, const Region& region, ReachTable& table, Place start,
             Options options, const Context& context);

  /// Turns to the walks with `arrival`, which the table must have for the root.
  void aim_at(Arrival arrival);
  Outcome next();

  /// A move of the walk just found.
  Region::Move move(std::uint32_t at) const { return levels_[at].moves[levels_[at].tried - 1]; }
  /// How many first moves it shares with the one before it of the same arrival.
  std::uint32_t shared_moves() const { return shared_moves_; }

 private:
  /// The choice of one letter of the walk.
  struct Level {
    std::span<const Region::Move> moves;
    /// The length, place and residual of the prefix, if the search is remembering dead ends.
    std::optional<Triple> state;
    std::uint64_t walks_before = 0;
    std::size_t tried = 0;
  };

  void go_on(Place place);
  std::uint64_t work() const { return prefix_.work() + residuals_.work(); }

  const Pattern& pattern_;
  const Region& region_;
  const Context& context_;
  Place start_;
  Options options_;
  Prefix prefix_;
  Residuals residuals_;

  Arrival arrival_;
  std::vector<Level> levels_;
  TripleIndex dead_ends_;  ///< States from which no walk has the arrival.
  std::uint64_t walks_ = 0;
  std::uint64_t work_at_last_walk_ = 0;
  std::uint32_t shared_moves_ = 0;
};

}  // namespace gramatrix::walks
