#include "search/batch_scanner.hpp"

#include <algorithm>

#include "grammar/iupac.hpp"
#include "kernels/text.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

constexpr std::size_t kHitsAtOnce = 1024;
constexpr std::size_t kTextAtOnce = 1 << 18;

bool is_lower_case(char letter) { return letter >= 'a' && letter <= 'z'; }

}  // namespace

BatchScanner::BatchScanner(const Target& target, const HitOptions& options, const Context& context)
    : target_(target), options_(options), context_(context) {
  if (options.make_refiner) refine_ = options.make_refiner(target);
}

void BatchScanner::scan(const Batch& batch, HitSink& sink) {
  sink_ = &sink;
  scan_all(batch);
}

std::uint64_t BatchScanner::count(const Batch& batch) {
  sink_ = nullptr;
  scan_all(batch);
  return count_;
}

void BatchScanner::scan_all(const Batch& batch) {
  batch_ = &batch;
  count_ = piece_ = unmasked_end_ = 0;
  if (plan_ != batch.plan) {
    scanner_.reset();
    plan_ = batch.plan;
    scanner_ = plan_->engine->scanner(context_);
  }
  const std::size_t pieces = batch.pieces.size();
  if (plan_->max_length >= target_.min_length()) {
    encode();
    const std::size_t joined = plan_->engine->prefers_joined_records() ? pieces : 1;
    for (std::size_t first = 0; first < pieces; first += joined) scan_run({first, first + joined});
  }
  while (piece_ < pieces) finish_piece();
}

void BatchScanner::encode() {
  const grammar::LetterCodes& codes = target_.codes();
  const std::string_view text(batch_->text.data(), batch_->text_size());
  bounds_.assign(1, 0);
  offsets_.clear();
  if (codes.alphabet != Alphabet::Tokens &&
      (codes.alphabet != Alphabet::Text || kernels::is_plain_ascii(text))) {
    if (letters_.size() < text.size()) letters_.resize(text.size());
    kernels::translate_bases(text, codes.by_byte.data(), letters_.data());
    for (const Piece& piece : batch_->pieces) bounds_.push_back(piece.text_end);
    return;
  }
  letters_.clear();
  for (std::size_t i = 0; i < batch_->pieces.size(); ++i) {
    const std::string_view part = batch_->text_of(i);
    const std::vector<grammar::Letter> letters = codes.encode(part, &offsets_);
    for (std::size_t k = letters_.size(); k < offsets_.size(); ++k)
      offsets_[k] += part.data() - text.data();
    letters_.insert(letters_.end(), letters.begin(), letters.end());
    bounds_.push_back(letters_.size());
  }
}

void BatchScanner::scan_run(Run run) {
  const std::size_t end = bounds_[run.last];
  const std::size_t starts_end = bounds_[run.last - 1] + batch_->pieces[run.last - 1].starts;
  const bool only_count = sink_ == nullptr && !needs_filter(run);
  for (std::size_t at = bounds_[run.first]; at < starts_end;) {
    context_.poll();
    const std::size_t size = std::min(end - at, plan_->window);
    const std::size_t starts = at + size == end ? size : size - (plan_->max_length - 1);
    const strings::Window window{std::span(letters_).subspan(at, size),
                                 std::min(starts, starts_end - at)};
    if (only_count) {
      count_ += scanner_->count(window);
    } else {
      scanner_->find(window, [&](std::span<const strings::Match> matches) { take(at, matches); });
    }
    at += starts;
  }
}

bool BatchScanner::needs_filter(Run run) const {
  const Piece& piece = batch_->pieces[run.first];
  const std::size_t letters = bounds_[run.first + 1] - bounds_[run.first];
  const bool laps_itself =
      piece.ends_record && piece.record_length < std::min<std::size_t>(letters, plan_->max_length);
  return run.last != run.first + 1 || laps_itself || options_.skip_masked || refine_;
}

void BatchScanner::take(std::size_t offset, std::span<const strings::Match> matches) {
  for (const strings::Match& match : matches) {
    const std::size_t start = offset + match.start;
    const std::size_t end = start + match.length;
    while (start >= bounds_[piece_ + 1]) finish_piece();
    const Piece& piece = batch_->pieces[piece_];
    if (start - bounds_[piece_] >= piece.starts || end > bounds_[piece_ + 1]) continue;
    if (piece.ends_record && match.length > piece.record_length) continue;
    if (target_.whole_records() && match.length != piece.record_length) continue;
    if (options_.skip_masked && is_masked(start, end)) continue;
    if (sink_ == nullptr && !refine_) {
      ++count_;
      continue;
    }
    Hit& hit = hits_.emplace_back();
    hit.record = batch_->name_of(piece_);
    hit.record_number = piece.record_number;
    hit.start = piece.position + (start - bounds_[piece_]);
    hit.end = hit.start + match.length;
    hit.strand = target_.strand_of(match.root);
    if (options_.with_text || refine_) hit.text = text_of(start, end);
    text_bytes_ += hit.text.size() + hit.record.size();
    if (hits_.size() == kHitsAtOnce || text_bytes_ >= kTextAtOnce) flush();
  }
}

/// Starts ascend, so each letter is looked at about once.
bool BatchScanner::is_masked(std::size_t start, std::size_t end) {
  unmasked_end_ = std::max(unmasked_end_, start);
  while (unmasked_end_ < end && !is_lower_case(text_of(unmasked_end_, unmasked_end_ + 1)[0]))
    ++unmasked_end_;
  return unmasked_end_ < end;
}

std::string_view BatchScanner::text_of(std::size_t start, std::size_t end) const {
  if (offsets_.empty()) return {batch_->text.data() + start, end - start};
  const std::size_t stop =
      end < bounds_[piece_ + 1] ? offsets_[end] : batch_->pieces[piece_].text_end;
  const std::string_view text(batch_->text.data() + offsets_[start], stop - offsets_[start]);
  return target_.codes().alphabet == Alphabet::Tokens ? trim(text) : text;
}

void BatchScanner::flush() {
  if (hits_.empty()) return;
  reversed_.clear();
  reversed_.reserve(text_bytes_);  // The views below must not move.
  for (Hit& hit : hits_) {
    if (hit.strand == Strand::Forward || hit.text.empty()) continue;
    grammar::append_reverse_complement(reversed_, hit.text);
    hit.text = std::string_view(reversed_).substr(reversed_.size() - hit.text.size());
  }
  if (refine_) refine_(hits_);
  count_ += hits_.size();
  if (sink_ != nullptr && !hits_.empty()) sink_->take(hits_);
  hits_.clear();
  text_bytes_ = 0;
}

void BatchScanner::finish_piece() {
  flush();
  const Piece& piece = batch_->pieces[piece_];
  if (sink_ != nullptr && piece.ends_record)
    sink_->end_record({batch_->name_of(piece_), piece.record_length});
  ++piece_;
}

}  // namespace gramatrix::searching
