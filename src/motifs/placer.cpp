#include "motifs/placer.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "support/assert.hpp"
#include "support/hash.hpp"

namespace gramatrix::motifs {
namespace {

constexpr std::size_t kNoStep = std::numeric_limits<std::size_t>::max();
constexpr int kLanes = SievedText::kLanes;
constexpr std::uint32_t kTicksPerPoll = 1 << 10;

/// The bits of the positions in `range`, in a word whose bit 0 is for the position `first`.
std::uint64_t lanes_in(Range range, int first) {
  const int from = std::max(range.min - first, 0), to = std::min(range.max - first + 1, kLanes);
  return from < to ? (std::uint64_t{1} << to) - (std::uint64_t{1} << from) : 0;
}

Range times(Range range, int factor) {
  const Range product{range.min * std::abs(factor), range.max * std::abs(factor)};
  return factor < 0 ? -product : product;
}

/// Enough for the partial placements of some hundred letters, within limits.
std::size_t cache_size(const Schedule& schedule) {
  const auto remembers = [](const Move& move) { return !move.remembered.empty(); };
  if (std::ranges::none_of(schedule.moves, remembers)) return 0;
  return std::bit_ceil(static_cast<std::size_t>(std::clamp(schedule.nanoseconds * 16, 1e3, 5e5)));
}

}  // namespace

Placer::Placer(const Motif& motif, const Context& context)
    : motif_(motif),
      context_(context),
      text_(motif.sieve(), motif.options().ambiguous_match, context),
      at_(motif.descriptor().elements.size() + 1 + Motif::kLimitCount),
      span_step_(kNoStep),
      seen_(context, "the partial placements of a descriptor", cache_size(motif.schedule()), {}) {
  for (const Motif::Step& step : motif.steps()) {
    const auto is_length = [](const Check* check) { return check->kind == Check::Kind::Length; };
    if (motif.options().only_spans && std::ranges::any_of(step.move->checks, is_length)) {
      span_step_ = levels_.size();
    }
    levels_.emplace_back(step.ladder == nullptr ? 0 : step.ladder->mispairs.back() + 1);
  }
}

bool Placer::run(const Limits& limits, const Visit& visit) {
  GRAMATRIX_ASSERT(limits.starts.min >= limits.record.min && limits.ends.max <= limits.record.max);
  if (!may_have_placements_) return true;
  const std::size_t boundaries = at_.size() - Motif::kLimitCount;
  at_[boundaries + Motif::kFirstStart] = limits.starts.min;
  at_[boundaries + Motif::kLastStart] = limits.starts.max;
  at_[boundaries + Motif::kFirstEnd] = limits.ends.min;
  at_[boundaries + Motif::kLastEnd] = limits.ends.max;
  placement_ = restore(limits.record, std::span(at_).first(boundaries));
  visit_ = &visit;
  leave_from_ = kNoStep;
  if (++runs_ == 0) {
    seen_.assign(seen_.size(), {});
    runs_ = 1;
  }
  return place(0);
}

inline Range Placer::room(const Motif::Target& target) const {
  const auto beside = [&](const Motif::Neighbour& neighbour) {
    return Range{at_[neighbour.earliest], at_[neighbour.latest]} + neighbour.offsets;
  };
  return beside(target.left) & beside(target.right);
}

bool Placer::place(std::size_t step) {
  const Motif::Step& plan = motif_.steps()[step];
  const Range range = room(plan.pivot_head);
  if (plan.ladder != nullptr) return place_ladder(step, range);
  for (int first = range.min; first <= range.max; first += kLanes) {
    std::uint64_t left = text_.bits(plan.pivot_head.mask, first) & lanes_in(range, first);
    for (; left != 0; left &= left - 1) {
      at_[plan.pivot_head.boundary] = first + std::countr_zero(left);
      if (!go_on(step)) return false;
    }
  }
  return true;
}

bool Placer::place_ladder(std::size_t step, Range heads) {
  const Motif::Step& plan = motif_.steps()[step];
  Climb ladder{.step = step,
               .lengths = plan.ladder->lengths,
               .mate_heads = room(plan.mate_head),
               .mate_tails = room(plan.mate_tail),
               .pivot_tails = room(plan.pivot_tail)};
  const Range offsets = plan.head_offsets + times(ladder.lengths, plan.head_growth);
  for (int first = heads.min; first <= heads.max; first += kLanes) {
    std::uint64_t left = text_.bits(plan.pivot_head.mask, first);
    if (left == 0) continue;
    left &= lanes_in(heads, first);
    if (left != 0 && ++ticks_ % kTicksPerPoll == 0) context_.poll();
    // Sliding at one distance costs about as much as holding one pivot.
    if (offsets.spread() < std::min(heads.spread(), kLanes) &&
        std::popcount(left) > offsets.spread() + 1) {
      ladder.pivot = first;
      ladder.lanes = left;
      if (!slide(ladder, offsets)) return false;
      continue;
    }
    for (; left != 0; left &= left - 1) {
      ladder.pivot = first + std::countr_zero(left);
      if (!hold(ladder)) return false;
    }
  }
  return true;
}

inline bool Placer::hold(Climb ladder) {
  const Motif::Step& plan = motif_.steps()[ladder.step];
  ladder.lengths =
      ladder.lengths & times(ladder.pivot_tails + -ladder.pivot, plan.move->pivot.direction());
  if (ladder.lengths.min > ladder.lengths.max) return true;
  const Range mates = ladder.mate_heads &
                      (ladder.mate_tails + -times(ladder.lengths, plan.move->mate.direction())) &
                      (plan.head_offsets + ladder.pivot + times(ladder.lengths, plan.head_growth));
  for (ladder.mate = mates.min; ladder.mate <= mates.max; ladder.mate += kLanes) {
    ladder.lanes = text_.bits(plan.mate_head.mask, ladder.mate) & lanes_in(mates, ladder.mate);
    if (ladder.lanes != 0 && !climb<false>(ladder)) return false;
  }
  return true;
}

bool Placer::slide(Climb ladder, Range offsets) {
  const Motif::Step& plan = motif_.steps()[ladder.step];
  const std::uint64_t pivots = ladder.lanes;
  for (int offset = offsets.min; offset <= offsets.max; ++offset) {
    ladder.mate = ladder.pivot + offset;
    ladder.lanes = pivots & lanes_in(ladder.mate_heads, ladder.mate);
    if (ladder.lanes != 0) ladder.lanes &= text_.bits(plan.mate_head.mask, ladder.mate);
    if (ladder.lanes != 0 && !climb<true>(ladder)) return false;
  }
  return true;
}

template <bool kSlides>
inline bool Placer::climb(const Climb& ladder) {
  if (ladder.lengths.min == 0 && !take_lanes<kSlides>(ladder, 0, ladder.lanes)) return false;
  switch (motif_.steps()[ladder.step].ladder->mispairs[ladder.lengths.max]) {
    case 0:
      return climb_levels<kSlides, 1>(ladder);
    case 1:
      return climb_levels<kSlides, 2>(ladder);
    case 2:
      return climb_levels<kSlides, 3>(ladder);
    default:
      return climb_levels<kSlides, 0>(ladder);
  }
}

/// Level k has the lanes with at most k mispairs so far. There are `kLevels` levels, or with 0 as
/// many as the ladder needs.
template <bool kSlides, std::size_t kLevels>
inline bool Placer::climb_levels(const Climb& ladder) {
  const Motif::Step& plan = motif_.steps()[ladder.step];
  std::array<std::uint64_t, kLevels> few_levels{};
  std::uint64_t* const levels = kLevels != 0 ? few_levels.data() : levels_[ladder.step].data();
  const std::size_t top = kLevels != 0 ? kLevels - 1 : plan.ladder->mispairs[ladder.lengths.max];
  std::fill_n(levels, top + 1, ladder.lanes);
  // A strand that grows towards its 5' end has each base before the boundary.
  const int pivot_step = plan.move->pivot.direction(), mate_step = plan.move->mate.direction();
  int pivot = ladder.pivot - (pivot_step < 0 ? 1 : 0), mate = ladder.mate - (mate_step < 0 ? 1 : 0);
  for (int length = 1; length <= ladder.lengths.max; ++length) {
    std::uint64_t pairs = kSlides ? 0 : text_.bits(plan.partners[text_.bases()[pivot]], mate);
    for (unsigned base = 0; kSlides && base < 4; ++base) {
      pairs |= text_.bits(Sieve::base(base), pivot) & text_.bits(plan.partners[1U << base], mate);
    }
    const std::uint64_t may_mispair = length == 1 && plan.head_pairs ? 0 : ~std::uint64_t{0};
    for (std::size_t k = top; k > 0; --k) {
      levels[k] = (levels[k] & pairs) | (levels[k - 1] & may_mispair);
    }
    levels[0] &= pairs;
    if (levels[top] == 0) break;
    if (length >= ladder.lengths.min) {
      std::uint64_t lanes = levels[kLevels == 1 ? 0 : plan.ladder->mispairs[length]];
      if (plan.tail_pairs) lanes &= pairs;
      if (lanes != 0 && !take_lanes<kSlides>(ladder, length, lanes)) return false;
    }
    pivot += pivot_step;
    mate += mate_step;
  }
  return true;
}

/// Goes on with those of `lanes` whose tails fit at this length.
template <bool kSlides>
bool Placer::take_lanes(const Climb& ladder, int length, std::uint64_t lanes) {
  const Motif::Step& plan = motif_.steps()[ladder.step];
  const int pivot_tail = ladder.pivot + plan.move->pivot.direction() * length;
  const int mate_tail = ladder.mate + plan.move->mate.direction() * length;
  const Range mate_heads = plan.head_offsets + (ladder.pivot + plan.head_growth * length);
  if constexpr (kSlides) {
    if (!mate_heads.holds(ladder.mate)) return true;
    lanes &=
        lanes_in(ladder.pivot_tails, pivot_tail) & text_.bits(plan.pivot_tail.mask, pivot_tail);
  } else {
    if (!text_.has(plan.pivot_tail.mask, pivot_tail)) return true;
    lanes &= lanes_in(mate_heads, ladder.mate);
  }
  lanes &= lanes_in(ladder.mate_tails, mate_tail) & text_.bits(plan.mate_tail.mask, mate_tail);
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    at_[plan.pivot_head.boundary] = ladder.pivot + (kSlides ? lane : 0);
    at_[plan.pivot_tail.boundary] = pivot_tail + (kSlides ? lane : 0);
    at_[plan.mate_head.boundary] = ladder.mate + lane;
    at_[plan.mate_tail.boundary] = mate_tail + lane;
    if (!go_on(ladder.step)) return false;
  }
  return true;
}

bool Placer::go_on(std::size_t step) {
  const Move& move = *motif_.steps()[step].move;
  for (const Check* check : move.checks) {
    if (!motif_.checks().holds(*check, placement_, text_)) return true;
  }
  if (!move.remembered.empty() && !is_new(step)) return true;
  if (++ticks_ % kTicksPerPoll == 0) context_.poll();
  if (step + 1 < motif_.steps().size()) {
    if (place(step + 1)) return true;
  } else {
    GRAMATRIX_ASSERT(std::ranges::is_sorted(placement_.at));
    leave_from_ = !(*visit_)(placement_) ? 0 : span_step_ == kNoStep ? kNoStep : span_step_ + 1;
  }
  return step < leave_from_;
}

bool Placer::is_new(std::size_t step) {
  Seen key{runs_, static_cast<std::uint32_t>(step)};
  std::uint64_t hash = step;
  std::size_t place = 0;
  for (const std::uint32_t boundary : motif_.steps()[step].move->remembered) {
    hash = hash_mix(hash, key.at[place++] = at_[boundary]);
  }
  Seen& slot = seen_[hash & (seen_.size() - 1)];
  if (slot == key) return false;
  slot = key;
  return true;
}

}  // namespace gramatrix::motifs
