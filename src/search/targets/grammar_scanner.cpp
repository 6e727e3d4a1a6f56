#include "search/targets/grammar_scanner.hpp"

#include <algorithm>

#include "grammar/iupac.hpp"
#include "kernels/text.hpp"
#include "search/targets/n_runs.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

constexpr std::size_t kHitsAtOnce = 1024;
constexpr std::size_t kTextAtOnce = 1 << 18;

bool is_lower_case(char letter) { return letter >= 'a' && letter <= 'z'; }

}  // namespace

std::uint32_t skipped_n_run(const plan::SearchPlans& find, const TargetJob& job) {
  return skipped_n_run(find.spec().rules->defaults, job);
}

GrammarScanner::GrammarScanner(const EnginePlan& plan)
    : plan_(plan),
      codes_(plan.find.grammars()[0].codes),
      scanner_(plan.engine->scanner(plan.job.context)),
      base_reader_(codes_.alphabet == Alphabet::Dna
                       ? dynamic_cast<strings::BaseReader*>(scanner_.get())
                       : nullptr),
      n_run_(skipped_n_run(plan.find, plan.job)),
      skips_letters_(n_run_ != 0 || plan.job.options.skip_masked) {
  const auto derives = [](const Stages& motif) { return static_cast<bool>(motif.make_refiner); };
  if (std::ranges::none_of(plan.motifs, derives)) return;
  for (const Stages& motif : plan.motifs) {
    queues_.push_back({derives(motif) ? motif.make_refiner() : Refiner()});
  }
}

void GrammarScanner::scan(const Batch& batch, HitSink& sink) {
  sink_ = &sink;
  scan_all(batch);
}

std::uint64_t GrammarScanner::count(const Batch& batch) {
  sink_ = nullptr;
  scan_all(batch);
  return count_;
}

void GrammarScanner::scan_all(const Batch& batch) {
  batch_ = &batch;
  count_ = piece_ = unmasked_end_ = 0;
  const std::size_t pieces = batch.pieces.size();
  if (plan_.max_length >= plan_.find.spec().min_length) {
    encode();
    const std::size_t joined = plan_.engine->prefers_joined_records() ? pieces : 1;
    for (std::size_t first = 0; first < pieces; first += joined) scan_run({first, first + joined});
  }
  while (piece_ < pieces) finish_piece();
}

void GrammarScanner::encode() {
  const std::string_view text(batch_->text(), batch_->text_size());
  bounds_.assign(1, 0);
  offsets_.clear();
  if (codes_.alphabet != Alphabet::Tokens &&
      (codes_.alphabet != Alphabet::Text || kernels::is_plain_ascii(text))) {
    for (const Piece& piece : batch_->pieces) bounds_.push_back(piece.text_end);
    if (base_reader_ != nullptr) return;
    if (letters_.size() < text.size()) letters_.resize(text.size());
    kernels::translate_bases(text, codes_.by_byte.data(), letters_.data());
    return;
  }
  letters_.clear();
  for (std::size_t i = 0; i < batch_->pieces.size(); ++i) {
    const std::string_view part = batch_->text_of(i);
    const std::vector<grammar::Letter> letters = codes_.encode(part, &offsets_);
    for (std::size_t k = letters_.size(); k < offsets_.size(); ++k)
      offsets_[k] += part.data() - text.data();
    letters_.insert(letters_.end(), letters.begin(), letters.end());
    bounds_.push_back(letters_.size());
  }
}

template <typename Scanner, typename Window>
void GrammarScanner::scan_window(Scanner& scanner, Window window, std::size_t offset,
                                 bool only_count) {
  if (only_count) {
    count_ += scanner.count(window);
  } else {
    scanner.find(window, [&](std::span<const strings::Match> matches) { take(offset, matches); });
  }
}

void GrammarScanner::scan_run(Run run) {
  const Piece& last = batch_->pieces[run.last - 1];
  const std::size_t end = bounds_[run.last];
  const std::size_t starts_end = bounds_[run.last - 1] + last.lead + last.starts;
  const bool only_count = sink_ == nullptr && !needs_filter(run);
  for (std::size_t at = bounds_[run.first] + batch_->pieces[run.first].lead; at < starts_end;) {
    plan_.job.context.poll();
    const std::size_t size = std::min(end - at, plan_.window);
    const std::size_t starts = at + size == end ? size : size - (plan_.max_length - 1);
    const std::size_t owned = std::min(starts, starts_end - at);
    if (base_reader_ != nullptr) {
      const std::string_view bases(batch_->text() + at, size);
      scan_window(*base_reader_, strings::BaseWindow{bases, owned, codes_.by_byte.data()}, at,
                  only_count);
    } else {
      scan_window(*scanner_, strings::Window{std::span(letters_).subspan(at, size), owned}, at,
                  only_count);
    }
    at += starts;
  }
}

bool GrammarScanner::needs_filter(Run run) const {
  const Piece& piece = batch_->pieces[run.first];
  const std::size_t letters = bounds_[run.first + 1] - bounds_[run.first];
  const bool laps_itself =
      piece.ends_record && piece.record_length < std::min<std::size_t>(letters, plan_.max_length);
  return run.last != run.first + 1 || laps_itself || skips_letters_ || !queues_.empty();
}

void GrammarScanner::take(std::size_t offset, std::span<const strings::Match> matches) {
  for (const strings::Match& match : matches) {
    const std::size_t start = offset + match.start;
    const std::size_t end = start + match.length;
    while (start >= bounds_[piece_ + 1]) finish_piece();
    const Piece& piece = batch_->pieces[piece_];
    // Within the lead, this wraps around to a large number.
    if (start - bounds_[piece_] - piece.lead >= piece.starts || end > bounds_[piece_ + 1]) continue;
    if (piece.ends_record && match.length > piece.record_length) continue;
    if (plan_.job.whole_records && match.length != piece.record_length) continue;
    if (plan_.job.options.skip_masked && is_masked(start, end)) continue;
    if (n_run_ != 0 && meets_n_run(start, end)) continue;
    if (sink_ == nullptr && queues_.empty()) {
      ++count_;
    } else {
      add_hit(start, match);
    }
  }
}

void GrammarScanner::add_hit(std::size_t start, const strings::Match& match) {
  const Piece& piece = batch_->pieces[piece_];
  const auto motifs = static_cast<std::uint32_t>(plan_.motifs.size());
  const bool is_second_strand = match.root >= motifs;
  const std::uint32_t motif = match.root - (is_second_strand ? motifs : 0);
  Hit& hit = hits_.emplace_back();
  hit.record = batch_->name_of(piece_);
  hit.record_number = piece.record_number;
  hit.start = piece.position + (start - bounds_[piece_]);
  hit.end = hit.start + match.length;
  hit.strand = plan_.find.spec().strands[is_second_strand ? 1 : 0];
  hit.motif = plan_.motifs[motif].name;
  if (plan_.job.with_text || !queues_.empty()) hit.text = text_of(start, start + match.length);
  if (queues_.size() > 1) motifs_.push_back(motif);
  text_bytes_ += hit.text.size() + hit.record.size();
  if (hits_.size() == kHitsAtOnce || text_bytes_ >= kTextAtOnce) flush();
}

/// Starts ascend, so each letter is looked at about once.
bool GrammarScanner::is_masked(std::size_t start, std::size_t end) {
  unmasked_end_ = std::max(unmasked_end_, start);
  while (unmasked_end_ < end && !is_lower_case(text_of(unmasked_end_, unmasked_end_ + 1)[0]))
    ++unmasked_end_;
  return unmasked_end_ < end;
}

bool GrammarScanner::meets_n_run(std::size_t start, std::size_t end) const {
  const std::size_t first = bounds_[piece_];
  return searching::meets_n_run(batch_->text_of(piece_), start - first, end - first, n_run_);
}

std::string_view GrammarScanner::text_of(std::size_t start, std::size_t end) const {
  if (offsets_.empty()) return {batch_->text() + start, end - start};
  const std::size_t stop =
      end < bounds_[piece_ + 1] ? offsets_[end] : batch_->pieces[piece_].text_end;
  const std::string_view text(batch_->text() + offsets_[start], stop - offsets_[start]);
  return codes_.alphabet == Alphabet::Tokens ? trim(text) : text;
}

void GrammarScanner::derive() {
  if (queues_.size() == 1) return queues_[0].refine(hits_);
  for (std::size_t i = 0; i < hits_.size(); ++i) queues_[motifs_[i]].hits.push_back(hits_[i]);
  hits_.clear();
  motifs_.clear();
  for (auto& [refine, hits] : queues_) {
    if (refine && !hits.empty()) refine(hits);
    std::ranges::move(hits, std::back_inserter(hits_));
    hits.clear();
  }
  std::ranges::stable_sort(hits_, is_before);
}

void GrammarScanner::flush() {
  if (hits_.empty()) return;
  reversed_.clear();
  reversed_.reserve(text_bytes_);  // The views below must not move.
  for (Hit& hit : hits_) {
    if (hit.strand == Strand::Forward || hit.text.empty()) continue;
    grammar::append_reverse_complement(reversed_, hit.text);
    hit.text = std::string_view(reversed_).substr(reversed_.size() - hit.text.size());
  }
  if (!queues_.empty()) derive();
  count_ += hits_.size();
  if (sink_ != nullptr && !hits_.empty()) sink_->take(hits_);
  hits_.clear();
  text_bytes_ = 0;
}

void GrammarScanner::finish_piece() {
  flush();
  if (sink_ != nullptr) end_piece(*batch_, piece_, *sink_);
  ++piece_;
}

}  // namespace gramatrix::searching
