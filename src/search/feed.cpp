#include "search/feed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace gramatrix::searching {
namespace {

/// Null unless it is a file of the right format, and a range with its margins can be searched
/// without the rest of its records.
std::unique_ptr<io::FileRanges> ranges_of(const OpenSource& source, const Target::Shape& shape,
                                          const TargetJob& job) {
  constexpr std::uint64_t kLeastFileBytes = 1 << 15;
  const bool is_suited =
      source.is_file() &&
      (source.format() == InputFormat::Fasta || source.format() == InputFormat::Fastq) &&
      (source.alphabet() == Alphabet::Dna || source.alphabet() == Alphabet::Protein) &&
      Margins(shape).least_to_cut() <= shape.batch_bytes && !job.whole_records &&
      !job.options.circular;
  return is_suited ? io::FileRanges::open(source.path(), kLeastFileBytes) : nullptr;
}

}  // namespace

bool JobRecords::next_record(io::RecordHead& head) {
  head.circular = false;
  if (!reader_->next_record(head)) return false;
  count_ = head.number + 1;
  const bool circular = job_.options.circular || (job_.options.follow_topology && head.circular);
  if (head.circular && !circular && !job_.whole_records && !std::exchange(has_warned_, true)) {
    job_.context.warn(fmt::format(
        "'{}' is circular, but is searched as linear; --follow-topology finds the hits across "
        "its origin",
        head.name));
  }
  head.circular = circular;
  return true;
}

Feed::Feed(std::unique_ptr<OpenSource> source, SharedTarget& target, const TargetJob& job)
    : source_(std::move(source)), target_(target), job_(job) {
  if (auto file = ranges_of(*source_, target.shape(), job)) {
    ranges_.emplace(
        std::move(file), target,
        RangeChunker::Options{source_->format(), source_->alphabet(), scanner_share(job.context)});
  }
}

Feed::Feed(std::unique_ptr<OpenSource> source, std::unique_ptr<io::RecordReader> records,
           std::uint64_t record_count, SharedTarget& target, const TargetJob& job)
    : source_(std::move(source)), target_(target), job_(job), record_count_(record_count) {
  read_by_records(std::move(records));
}

void Feed::read_by_records(std::unique_ptr<io::RecordReader> reader) {
  chunker_.emplace(records_.emplace(std::move(reader), job_), target_,
                   Chunker::Options{source_->alphabet(), job_.whole_records});
}

bool Feed::claim(Portion& portion, std::size_t bytes) {
  if (!ranges_ && !chunker_) read_by_records(source_->records());
  portion.is_range = !chunker_ && claim_range(portion, bytes);
  if (portion.is_range) return true;
  if (!chunker_ || !chunker_->next(portion.batch, bytes)) {
    close();
    return false;
  }
  portion.fraction_done = chunker_->fraction_done();
  return true;
}

bool Feed::claim_range(Portion& portion, std::size_t bytes) {
  if (ranges_->claim(portion.claim, bytes)) {
    portion.fraction_done = ranges_->fraction_done(portion.claim);
    return true;
  }
  record_count_ = ranges_->record_count();
  // Reading the start again gives the reader all that it needs for its messages.
  if (ranges_->has_given_up()) {
    read_by_records(io::skipping_to(ranges_->resume_point(), source_->records(), job_.context));
  }
  return false;
}

/// Threads that are still at its last batches keep the feed, but need none of this.
void Feed::close() {
  if (records_) record_count_ = std::max(record_count_, records_->count());
  chunker_.reset();
  records_.reset();
  source_.reset();
}

void Feed::fill(Portion& portion) {
  if (portion.is_range) ranges_->fill(portion.claim, portion.batch);
}

std::uint64_t scanner_share(const Context& context) {
  return context.threads() == 1 ? std::numeric_limits<std::uint64_t>::max()
                                : context.memory_limit() / 2 / context.threads();
}

}  // namespace gramatrix::searching
