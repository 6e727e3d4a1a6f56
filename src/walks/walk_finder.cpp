#include "walks/walk_finder.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::walks {

WalkFinder::WalkFinder(const Pattern& pattern, const Region& region, ReachTable& table, Place start,
                       Options options, const Context& context)
    : pattern_(pattern),
      region_(region),
      context_(context),
      start_(start),
      options_(std::move(options)),
      prefix_(pattern, region, table, start, context),
      residuals_(pattern, prefix_, context),
      dead_ends_(context, ReachTable::kName) {}

void WalkFinder::aim_at(Arrival arrival) {
  arrival_ = arrival;
  dead_ends_.clear();
  levels_.assign(1, {.moves = region_.moves(start_), .walks_before = walks_});
}

WalkFinder::Outcome WalkFinder::next() {
  const bool is_exact = pattern_.is_context_free();
  work_at_last_walk_ = work();
  shared_moves_ = arrival_.length;
  while (!levels_.empty()) {
    Level& level = levels_.back();
    if (level.tried == level.moves.size()) {
      if (level.state && level.walks_before == walks_) dead_ends_.insert(*level.state);
      levels_.pop_back();
      continue;
    }
    const Region::Move move = level.moves[level.tried++];
    const auto at = static_cast<std::uint32_t>(levels_.size() - 1);
    shared_moves_ = std::min(shared_moves_, at);
    if (options_.is_barred && options_.is_barred(at, move)) continue;
    prefix_.extend(at, move.to);
    if (!is_exact && work() - work_at_last_walk_ > options_.most_work) return Outcome::GaveUp;
    // The only move can go untested, until a whole walk must satisfy conjuncts.
    const bool is_whole = at + 1 == arrival_.length;
    const bool needs_test = level.moves.size() > 1 || (is_whole && !is_exact);
    if (needs_test && !prefix_.can_match(arrival_)) continue;
    if (is_whole) {
      GRAMATRIX_ASSERT(move.to == arrival_.end);
      ++walks_;
      return Outcome::Found;
    }
    go_on(move.to);
  }
  return Outcome::NoMore;
}

/// Adds a level at `place`, unless the prefix is known to lead nowhere.
void WalkFinder::go_on(Place place) {
  GRAMATRIX_ASSERT(prefix_.length() == levels_.size());
  Level level{.moves = region_.moves(place), .walks_before = walks_};
  if (!pattern_.is_context_free() && level.moves.size() > 1 &&
      work() - work_at_last_walk_ >= options_.patience) {
    context_.poll();
    level.state = {prefix_.length(), place, residuals_.of_hit(arrival_.length)};
    if (dead_ends_.find(*level.state) != kNone) return;
  }
  levels_.push_back(level);
}

}  // namespace gramatrix::walks
