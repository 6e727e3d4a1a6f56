#include "search/walk_delivery.hpp"

#include <algorithm>
#include <utility>

namespace gramatrix::searching {

WalkDelivery::WalkDelivery(const assembly::Graph& graph, const Target& target, const GraphJob& job,
                           std::uint64_t first_record)
    : graph_(graph),
      target_(target),
      job_(job),
      first_record_(first_record),
      slices_(job.context.threads()) {}

void WalkDelivery::deliver(std::span<const assembly::HitSet> sets) {
  const Destination& to = job_.destination;
  if (to.sink == nullptr && to.writer == nullptr) return;
  for_each_slice(sets, to.writer, [&](const Slice& slice) {
    to.writer != nullptr ? to.output->write(slice.formatted) : to.sink->take(slice.hits);
  });
}

void WalkDelivery::add_scores(std::span<const assembly::HitSet> sets,
                              CountedVector<std::uint32_t>& scores) {
  if (!job_.hit_options.make_refiner) {
    for (const assembly::HitSet& set : sets)
      scores.resize(std::size_t{scores.size()} + set.hits.size());
    return;
  }
  for_each_slice(sets, nullptr, [&](const Slice& slice) {
    for (const Hit& hit : slice.hits) scores.push_back(hit.score);
  });
}

void WalkDelivery::for_each_slice(std::span<const assembly::HitSet> sets,
                                  const io::HitWriter* writer,
                                  const std::function<void(const Slice&)>& take) {
  const std::uint64_t most_letters = job_.hit_options.make_refiner ? 1 << 13 : 1 << 17;
  std::size_t filled = 0;
  const auto flush = [&] {
    job_.context.poll();
    job_.context.parallel_for(filled, [&](std::size_t i) { prepare(slices_[i], writer); });
    std::ranges::for_each(std::span(slices_).first(std::exchange(filled, 0)), take);
  };
  for (const assembly::HitSet& set : sets) {
    for (std::uint32_t next = 0; next < set.hits.size();) {
      Slice& slice = slices_[filled++];
      slice.set = &set;
      slice.first = next;
      for (std::uint64_t letters = 0; next < set.hits.size() && letters < most_letters; ++next)
        letters += set.hits[next].length + 16;
      slice.last = next;
      if (filled == slices_.size()) flush();
    }
  }
  flush();
}

void WalkDelivery::prepare(Slice& slice, const io::HitWriter* writer) const {
  const HitOptions& options = job_.hit_options;
  if (options.make_refiner && !slice.refine) slice.refine = options.make_refiner(target_);
  assembly::WalkSpeller speller(graph_);
  std::string& text = slice.names_and_texts;
  std::vector<std::size_t> bounds{0};
  text.clear();
  slice.hits.clear();
  for (std::uint32_t i = slice.first; i < slice.last; ++i) {
    const assembly::WalkHit& found = slice.set->hits[i];
    speller.visit(*slice.set, found);
    speller.append_name(text);
    bounds.push_back(text.size());
    if (options.with_text || slice.refine) speller.append_text(text);
    bounds.push_back(text.size());
    slice.hits.push_back({.record_number = first_record_ + assembly::segment_of(found.first),
                          .start = found.start,
                          .end = found.start + found.length,
                          .more_walks = found.more_walks,
                          .walk_length = speller.walk_length()});
  }
  const auto part = [&](std::size_t i) {
    return std::string_view(text).substr(bounds[i], bounds[i + 1] - bounds[i]);
  };
  for (std::size_t i = 0; i < slice.hits.size(); ++i) {
    slice.hits[i].record = part(2 * i);
    slice.hits[i].text = part(2 * i + 1);
  }
  if (slice.refine) slice.refine(slice.hits);
  slice.formatted.clear();
  if (writer != nullptr) writer->append(slice.hits, slice.formatted);
}

}  // namespace gramatrix::searching
