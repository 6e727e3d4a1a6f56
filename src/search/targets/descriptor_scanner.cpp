#include <algorithm>
#include <deque>
#include <string>

#include "grammar/iupac.hpp"
#include "motifs/span_finder.hpp"
#include "search/targets/descriptor_target.hpp"

namespace gramatrix::searching {
namespace {

/// Turns the spans of a batch into hits.
class PlacementScanner final : public BatchScanner {
 public:
  explicit PlacementScanner(const DescriptorSearch& search)
      : search_(search), finder_(search.motif, search.strands, search.job.context) {}

  void scan(const Batch& batch, HitSink& sink) override {
    finder_.start({batch.text(), batch.text_size()});
    for (std::size_t index = 0; index < batch.pieces.size(); ++index) {
      const Piece& piece = batch.pieces[index];
      const motifs::SpanFinder::Stretch stretch = stretch_of(batch, index);
      const auto take = [&](const motifs::SpanFinder::Span& span) {
        const std::string_view letters(batch.text() + span.letters.min, span.letters.spread());
        // The text of a circular record goes on past its end, but no hit laps itself.
        if (piece.ends_record && letters.size() > piece.record_length) return;
        const auto start = static_cast<std::size_t>(span.letters.min - stretch.limits.record.min);
        if (search_.skips(batch.text_of(index), start, start + letters.size())) return;
        Hit& hit = hits_.emplace_back();
        hit.record = stretch.record;
        hit.record_number = piece.record_number;
        hit.start = piece.position + start;
        hit.end = hit.start + letters.size();
        hit.strand = span.reverse ? Strand::Reverse : Strand::Forward;
        if (search_.job.with_text) hit.text = span.reverse ? reversed(letters) : letters;
        search_.complete(hit, span.score, span.placement);
        letters_ += letters.size();
        if (hits_.size() == kMostHits || letters_ > kMostLetters) flush(sink);
      };
      finder_.find(stretch, std::ref(take));
      flush(sink);
      end_piece(batch, index, sink);
    }
  }

 private:
  static constexpr std::size_t kMostHits = 512;
  static constexpr std::size_t kMostLetters = 1 << 18;

  motifs::SpanFinder::Stretch stretch_of(const Batch& batch, std::size_t index) const {
    const Piece& piece = batch.pieces[index];
    const auto end = static_cast<int>(piece.text_end);
    const int begin = end - static_cast<int>(batch.text_of(index).size());
    const int first = begin + static_cast<int>(piece.lead);
    return {{.record = {begin, end},
             .starts = {first, first + static_cast<int>(piece.starts) - 1},
             .ends = {search_.job.whole_records ? end : begin, end}},
            batch.name_of(index),
            static_cast<std::int64_t>(piece.position)};
  }

  std::string_view reversed(std::string_view letters) {
    grammar::append_reverse_complement(reversed_.emplace_back(), letters);
    return reversed_.back();
  }

  void flush(HitSink& sink) {
    if (hits_.empty()) return;
    sink.take(hits_);
    hits_.clear();
    reversed_.clear();
    letters_ = 0;
  }

  const DescriptorSearch& search_;
  motifs::SpanFinder finder_;
  std::vector<Hit> hits_;
  std::deque<std::string> reversed_;  ///< The texts of those on the reverse strand.
  std::size_t letters_ = 0;           ///< Of `hits_`.
};

class PlacementPlan final : public Plan {
 public:
  explicit PlacementPlan(const DescriptorSearch& search) : search_(search) {}

  std::unique_ptr<BatchScanner> scanner() const override {
    return std::make_unique<PlacementScanner>(search_);
  }

 private:
  const DescriptorSearch& search_;
};

}  // namespace

std::shared_ptr<const Plan> make_placement_plan(const DescriptorSearch& search) {
  return std::make_shared<PlacementPlan>(search);
}

}  // namespace gramatrix::searching
