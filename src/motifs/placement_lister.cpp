#include "motifs/placement_lister.hpp"

#include <algorithm>

#include "support/radix_sort.hpp"

namespace gramatrix::motifs {
namespace {

constexpr std::string_view kListMemory = "the placements of a descriptor that start at one letter";

}  // namespace

PlacementLister::PlacementLister(const Motif& motif, const Context& context)
    : motif_(motif),
      placer_(motif, context),
      order_(PlacementOrder::of_rnamotif(motif.descriptor())),
      width_(motif.schedule().yield),
      positions_(context, kListMemory),
      sorted_(context, kListMemory) {}

void PlacementLister::list(std::string_view text, bool reverse, Range starts, Range ends,
                           const Take& take) {
  const Range lengths = motif_.lengths();
  if (lengths.min > lengths.max) return;
  const auto size = static_cast<int>(text.size());
  if (reverse) std::tie(starts, ends) = std::pair(-ends + size, -starts + size);
  for (starts = starts & (ends + -lengths); starts.min <= starts.max;) {
    const int first = std::max(0, starts.min - motif_.flank());
    const Range window{first, first + std::min(size - first, window_size(motif_))};
    const int last = window.max == size ? starts.max : window.max - lengths.max - motif_.flank();
    placer_.load(text.substr(reverse ? size - window.max : first, window.spread()), reverse);
    list_window({window + -first, (starts & Range{0, last}) + -first, (ends & window) + -first},
                reverse ? size - first : first, take);
    starts.min = last + 1;
  }
}

void PlacementLister::list_window(Placer::Limits limits, std::int64_t origin, const Take& take) {
  const std::size_t boundaries = motif_.descriptor().elements.size() + 1;
  const auto at = [&](std::uint32_t first) { return std::span(&positions_[first], boundaries); };
  while (limits.starts.min <= limits.starts.max) {
    const Range slice = width_.first_of(limits.starts);
    positions_.clear();
    sorted_.clear();
    const auto visit = [&](const Placement& placement) {
      sorted_.push_back(positions_.size());
      positions_.resize(positions_.size() + boundaries);
      std::ranges::copy(placement.at, positions_.end() - boundaries);
      return !SliceWidth::overflows(slice, sorted_.size());
    };
    const Range ends = limits.ends & (slice + motif_.lengths());
    const bool is_complete = placer_.run({limits.record, slice, ends}, std::ref(visit));
    width_.learn(slice, sorted_.size());
    if (!is_complete) continue;
    radix_sort(std::span(sorted_.data(), sorted_.size()), slice.spread() + 1,
               [&](std::uint32_t first) { return positions_[first] - slice.min; });
    for (std::uint32_t *run = sorted_.begin(), *end = run; run != sorted_.end(); run = end) {
      while (end != sorted_.end() && positions_[*end] == positions_[*run]) ++end;
      std::sort(run, end, [&](auto a, auto b) { return order_.precedes(at(a), at(b)); });
    }
    for (const std::uint32_t first : sorted_)
      take(placer_.restore(limits.record, at(first)), origin);
    limits.starts.min = slice.max + 1;
  }
}

}  // namespace gramatrix::motifs
