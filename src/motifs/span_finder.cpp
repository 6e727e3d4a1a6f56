#include "motifs/span_finder.hpp"

#include <numeric>

#include "motifs/score_flow.hpp"
#include "support/radix_sort.hpp"

namespace gramatrix::motifs {
namespace {

constexpr std::string_view kSpanMemory = "the hits of a descriptor that start at one letter";

}  // namespace

SpanFinder::SpanFinder(const Motif& motif, const std::vector<bool>& strands, const Context& context)
    : motif_(motif),
      preference_(PlacementOrder::of_preference(motif.descriptor())),
      width_(std::min<double>(motif.schedule().yield, motif.lengths().max)),
      spans_(context, kSpanMemory),
      scores_(context, kSpanMemory),
      positions_(context, kSpanMemory),
      sorted_(context, kSpanMemory) {
  for (const bool reverse : strands) placers_[reverse].emplace(motif, context);
  if (!motif.descriptor().score) return;
  machine_.emplace(motif, context);
  score_sign_ = is_energy_score(*motif.descriptor().score) ? -1 : 1;
}

void SpanFinder::start(std::string_view text) {
  text_ = text;
  window_ = {};
}

void SpanFinder::find(const Stretch& stretch, const Take& take) {
  const Range lengths = motif_.lengths();
  if (lengths.min > lengths.max) return;
  for (Range starts = stretch.limits.starts & (stretch.limits.ends + -lengths);
       starts.min <= starts.max;) {
    const Range slice = width_.first_of(cover(starts, stretch.limits.record));
    spans_.clear();
    scores_.clear();
    positions_.clear();
    const bool is_complete = collect(stretch, slice, false) && collect(stretch, slice, true);
    width_.learn(slice, spans_.size());
    if (!is_complete) continue;
    deliver(stretch, slice, take);
    starts.min = slice.max + 1;
  }
}

Range SpanFinder::cover(Range starts, Range record) {
  const int reach = motif_.lengths().max + motif_.flank();
  if (std::min(starts.min + reach, record.max) > window_.max) {
    const int first = std::max(record.min, starts.min - motif_.flank());
    const std::string_view letters = text_.substr(first, window_size(motif_));
    window_ = {first, first + static_cast<int>(letters.size())};
    for (const bool reverse : {false, true}) {
      if (placers_[reverse]) placers_[reverse]->load(letters, reverse);
    }
  }
  return record.max <= window_.max ? starts : starts & Range{starts.min, window_.max - reach};
}

Range SpanFinder::in_window(Range range, bool reverse) const {
  range = range & window_;
  return reverse ? -range + window_.max : range + -window_.min;
}

bool SpanFinder::collect(const Stretch& stretch, Range slice, bool reverse) {
  if (!placers_[reverse]) return true;
  Placer::Limits limits{in_window(stretch.limits.record, reverse), in_window(slice, reverse),
                        in_window(stretch.limits.ends & (slice + motif_.lengths()), reverse)};
  if (reverse) std::swap(limits.starts, limits.ends);
  const Whereabouts whereabouts{
      stretch.record, reverse,
      stretch.position + ((reverse ? window_.max : window_.min) - stretch.limits.record.min)};
  const auto visit = [&](const Placement& placement) {
    if (!machine_) {
      keep(placement, reverse, 0);
    } else if (machine_->run(placement, whereabouts).op == ScoreProgram::Op::Accept) {
      keep(placement, reverse, machine_->score().number());
    }
    return !SliceWidth::overflows(slice, spans_.size());
  };
  return placers_[reverse]->run(limits, std::ref(visit));
}

void SpanFinder::keep(const Placement& placement, bool reverse, double score) {
  const std::span<const int> at = placement.at;
  const int start = reverse ? window_.max - at.back() : window_.min + at.front();
  const auto [number, is_new] =
      spans_.insert({static_cast<std::uint32_t>(start),
                     static_cast<std::uint32_t>(at.back() - at.front()), reverse ? 1U : 0U});
  if (motif_.options().only_spans) return;
  if (is_new) {
    scores_.push_back(score);
    positions_.resize(positions_.size() + at.size());
  }
  const std::span<int> kept(&positions_[number * at.size()], at.size());
  const double gain = score_sign_ * (score - scores_[number]);
  if (is_new || gain > 0 || (gain == 0 && preference_.precedes(at, kept))) {
    scores_[number] = score;
    std::ranges::copy(at, kept.begin());
  }
}

void SpanFinder::deliver(const Stretch& stretch, Range slice, const Take& take) {
  sorted_.resize(spans_.size());
  std::iota(sorted_.begin(), sorted_.end(), 0);
  const Range lengths = motif_.lengths();
  const std::uint64_t keys_per_start = 2 * (std::uint64_t{1} + lengths.spread());
  radix_sort(std::span(sorted_.data(), sorted_.size()), keys_per_start * (slice.spread() + 1),
             [&](std::uint32_t number) {
               const Triple span = spans_[number];
               return (span.a - slice.min) * keys_per_start + (span.b - lengths.min) * 2 + span.c;
             });
  const std::size_t boundaries = motif_.descriptor().elements.size() + 1;
  for (const std::uint32_t number : sorted_) {
    const Triple key = spans_[number];
    Span span{{static_cast<int>(key.a), static_cast<int>(key.a + key.b)}, key.c == 1};
    if (!motif_.options().only_spans) {
      span.score = scores_[number];
      span.placement =
          placers_[key.c]->restore(in_window(stretch.limits.record, span.reverse),
                                   std::span(&positions_[number * boundaries], boundaries));
    }
    take(span);
  }
}

}  // namespace gramatrix::motifs
