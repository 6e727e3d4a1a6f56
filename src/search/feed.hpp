#pragma once

#include <memory>
#include <optional>

#include "search/chunker.hpp"
#include "search/range_chunker.hpp"
#include "search/source.hpp"

namespace gramatrix::searching {

/// Passes records on with the topology that the options give them, and notes how far their numbers
/// go.
class JobRecords final : public io::RecordReader {
 public:
  JobRecords(std::unique_ptr<io::RecordReader> reader, const TargetJob& job)
      : reader_(std::move(reader)), job_(job) {}

  bool next_record(io::RecordHead& head) override;
  std::size_t read(std::span<char> out) override { return reader_->read(out); }
  double fraction_done() const override { return reader_->fraction_done(); }
  std::uint64_t count() const { return count_; }

 private:
  std::unique_ptr<io::RecordReader> reader_;
  const TargetJob& job_;
  std::uint64_t count_ = 0;
  bool has_warned_ = false;
};

/// The batches of one input, with its records numbered from 0. It reads by ranges as far as the
/// file allows, and then record by record.
class Feed {
 public:
  /// A batch on its way, and one thread's memory for making it.
  struct Portion {
    Batch batch;
    double fraction_done = 0;
    bool is_range = false;
    RangeChunker::Claim claim;
  };

  /// The whole input.
  Feed(std::unique_ptr<OpenSource> source, SharedTarget& target, const TargetJob& job);

  /// The part that `records` gives, of an input that has at least `record_count`.
  Feed(std::unique_ptr<OpenSource> source, std::unique_ptr<io::RecordReader> records,
       std::uint64_t record_count, SharedTarget& target, const TargetJob& job);

  const Target::Shape& shape() const { return target_.shape(); }

  /// Whether it may be read beside other inputs, for the memory that this takes.
  bool is_light() const { return is_light_; }

  /// Takes about `bytes` of text, for one thread at a time. False at the end, when it has let go
  /// of its reader.
  bool claim(Portion& portion, std::size_t bytes);

  /// Must follow each claim. Threads do it side by side. The batch may have no pieces.
  void fill(Portion& portion);

  /// Once `claim` has returned false.
  std::uint64_t record_count() const { return record_count_; }

 private:
  void read_by_records(std::unique_ptr<io::RecordReader> reader);
  bool claim_range(Portion& portion, std::size_t bytes);
  void close();

  std::unique_ptr<OpenSource> source_;
  SharedTarget& target_;
  const TargetJob& job_;
  std::optional<RangeChunker> ranges_;
  std::optional<JobRecords> records_;
  std::optional<Chunker> chunker_;
  std::uint64_t record_count_ = 0;
  bool is_light_ = source_->is_light();
};

/// The most memory that a scanner may take while others run. A batch that needs more is searched
/// alone.
std::uint64_t scanner_share(const Context& context);

}  // namespace gramatrix::searching
