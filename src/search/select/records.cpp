#include <algorithm>
#include <array>

#include "search/select/selection.hpp"

namespace gramatrix::searching {
namespace {

class Selector : public HitSink {
 public:
  Selector(bool circular, HitSink& next, const Context& context)
      : circular_(circular), next_(next), memory_(context, "the hits of a circular record") {}

  void take(std::span<const Hit> hits) final {
    consider(hits);
    if (!circular_) kept_.move_to(next_);
    memory_.resize(2 * kept_.bytes());
  }

  void end_record(const SearchedRecord& record) final {
    settle(record.length);
    kept_.move_to(next_);
    next_.end_record(record);
  }

 protected:
  virtual void consider(std::span<const Hit> hits) = 0;
  /// Settles what is held, and weighs the hits that cross the origin against those after it.
  virtual void settle(std::uint64_t record_length) = 0;

  bool circular_;
  HitList kept_;

 private:
  HitSink& next_;
  Reservation memory_;
};

/// Only the last hit of each start and strand can survive, and only if it reaches further than all
/// before it.
class LongestSelector final : public Selector {
 public:
  using Selector::Selector;

 private:
  static std::size_t side(const Hit& hit) { return hit.strand == Strand::Forward ? 0 : 1; }

  void consider(std::span<const Hit> hits) override {
    for (const Hit& hit : hits) {
      if (hit.start != start_) release();
      start_ = hit.start;
      if (hit.end <= reach_[side(hit)]) continue;
      reach_[side(hit)] = hit.end;
      held_[side(hit)].hold(hit);
    }
  }

  void release() {
    if (held_[1].hit().end < held_[0].hit().end) held_[1].release(kept_);
    held_[0].release(kept_);
    held_[1].release(kept_);
  }

  void settle(std::uint64_t record_length) override {
    release();
    std::erase_if(kept_.hits(),
                  [&](const Hit& hit) { return hit.end + record_length <= reach_[side(hit)]; });
    reach_ = {};
  }

  std::array<HeldHit, 2> held_;
  std::array<std::uint64_t, 2> reach_{};
  std::uint64_t start_ = 0;
};

class BestSelector final : public Selector {
 public:
  using Selector::Selector;

 private:
  void consider(std::span<const Hit> hits) override {
    for (const Hit& hit : hits) {
      if (hit.start >= reach_) {
        best_.release(kept_);
        if (circular_) group_starts_.push_back(hit.start);
      }
      if (best_.empty() || is_better(hit, best_.hit())) best_.hold(hit);
      reach_ = std::max(reach_, hit.end);
    }
  }

  void settle(std::uint64_t record_length) override {
    best_.release(kept_);
    std::vector<Hit>& hits = kept_.hits();
    std::size_t joined = 0;  // The first groups, which the last one reaches across the origin.
    while (joined + 1 < group_starts_.size() && group_starts_[joined] + record_length < reach_)
      ++joined;
    if (joined != 0) {
      const auto rivals_end = hits.begin() + static_cast<std::ptrdiff_t>(joined);
      std::iter_swap(rivals_end - 1, std::min_element(hits.begin(), rivals_end, is_better));
      const bool last_wins = is_better(hits.back(), *(rivals_end - 1));
      if (!last_wins) hits.pop_back();
      hits.erase(hits.begin(),
                 hits.begin() + static_cast<std::ptrdiff_t>(last_wins ? joined : joined - 1));
    }
    group_starts_.clear();
    reach_ = 0;
  }

  HeldHit best_;
  std::uint64_t reach_ = 0;
  std::vector<std::uint64_t> group_starts_;
};

/// Hits that overlap, directly or through others, are held until the group is complete. A circular
/// record is one group.
class DisjointSelector final : public Selector {
 public:
  DisjointSelector(bool circular, HitSink& next, const Context& context)
      : Selector(circular, next, context), memory_(context, "the hits to select from") {}

 private:
  void consider(std::span<const Hit> hits) override {
    for (const Hit& hit : hits) {
      if (hit.start >= reach_ && !circular_) settle(hit.start);
      group_.take({&hit, 1});
      reach_ = std::max(reach_, hit.end);
    }
    memory_.resize(2 * group_.bytes());
  }

  void settle(std::uint64_t record_length) override {
    Claims claims;
    keep_claimed(group_.hits(), [&](const Hit& hit) {
      const auto line = static_cast<std::uint32_t>(hit.strand);
      const std::uint64_t wrapped = hit.end - std::min(hit.end, record_length);
      const std::array<Claims::Stretch, 2> parts = {
          {{line, hit.start, hit.end}, {line, 0, wrapped}}};
      return claims.claim(std::span(parts).first(wrapped == 0 ? 1 : 2));
    });
    group_.move_to(kept_);
    reach_ = 0;
  }

  HitList group_;
  std::uint64_t reach_ = 0;
  Reservation memory_;
};

}  // namespace

std::unique_ptr<HitSink> make_selector(Select select, bool circular, HitSink& next,
                                       const Context& context) {
  if (select == Select::Best) return std::make_unique<BestSelector>(circular, next, context);
  if (select == Select::Disjoint)
    return std::make_unique<DisjointSelector>(circular, next, context);
  return std::make_unique<LongestSelector>(circular, next, context);
}

}  // namespace gramatrix::searching
