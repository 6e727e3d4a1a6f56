#include "search/hit_sink.hpp"

#include <algorithm>

namespace gramatrix::searching {

void HitList::take(std::span<const Hit> hits) {
  for (const Hit& hit : hits) {
    const bool same_record = !hits_.empty() && hits_.back().record == hit.record;
    const std::string_view record = same_record ? hits_.back().record : keep(hit.record);
    Hit& copy = hits_.emplace_back(hit);
    copy.record = record;
    copy.text = keep(hit.text);
  }
}

void HitList::end_record(const SearchedRecord& record) {
  ends_.push_back({hits_.size(), {keep(record.name), record.length, record.circular}});
}

std::size_t HitList::bytes() const {
  return hits_.size() * sizeof(Hit) + ends_.size() * sizeof(End) + text_bytes_;
}

std::size_t HitList::capacity() const {
  std::size_t bytes = hits_.capacity() * sizeof(Hit) + ends_.capacity() * sizeof(End);
  for (const std::vector<char>& block : blocks_) bytes += block.capacity();
  return bytes;
}

void HitList::move_to(HitSink& sink, std::uint64_t first_record) {
  for (Hit& hit : hits_) hit.record_number += first_record;
  std::size_t done = 0;
  const auto pass_hits = [&](std::size_t until) {
    if (until > done) sink.take(std::span(hits_).subspan(done, until - done));
    done = until;
  };
  for (const End& end : ends_) {
    pass_hits(end.hits_before);
    sink.end_record(end.record);
  }
  pass_hits(hits_.size());
  clear();
}

void HitList::clear() {
  hits_.clear();
  ends_.clear();
  blocks_.clear();
  text_bytes_ = 0;
}

std::string_view HitList::keep(std::string_view text) {
  constexpr std::size_t kBlockBytes = 1 << 15;
  if (text.empty()) return {};
  if (blocks_.empty() || blocks_.back().capacity() - blocks_.back().size() < text.size()) {
    blocks_.emplace_back().reserve(std::max(kBlockBytes, text.size()));
  }
  std::vector<char>& block = blocks_.back();
  block.insert(block.end(), text.begin(), text.end());
  text_bytes_ += text.size();
  return {block.data() + block.size() - text.size(), text.size()};
}

}  // namespace gramatrix::searching
