#include "search/shards.hpp"

#include <algorithm>

#include "io/sequences/format.hpp"

namespace gramatrix::searching {
namespace {

using Reader = std::unique_ptr<io::RecordReader>;

/// The letters that a part of a record needs on each side of those in which its hits start.
struct ShardMargins {
  std::uint64_t before;
  std::uint64_t after;
};

/// The records that start in [from, to), where `at` is the place of the next byte. With `margins`,
/// records are split: it gives the letters in [from, to) and in the margins instead.
class RangeReader final : public io::RecordReader {
 public:
  RangeReader(Reader reader, std::uint64_t at, std::uint64_t from, std::uint64_t to,
              std::optional<ShardMargins> margins, const Context& context)
      : reader_(std::move(reader)),
        at_(at),
        from_(from),
        to_(to),
        margins_(margins),
        context_(context) {}

  bool next_record(io::RecordHead& head) override {
    while (std::max(at_, from_) < to_ && reader_->next_record(head)) {
      if (at_ < from_ && !skip_to_range(head)) continue;
      if (margins_) head.stop = head.position + head.lead + (to_ - at_);
      return true;
    }
    return false;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t leading = lead_.copy(out.data(), out.size());
    lead_.erase(0, leading);
    out = out.subspan(leading);
    if (margins_) out = out.first(std::min<std::uint64_t>(out.size(), to_ + margins_->after - at_));
    const std::size_t got = out.empty() ? 0 : reader_->read(out);
    at_ += got;
    return leading + got;
  }

  double fraction_done() const override {
    return at_ <= from_
               ? 0
               : std::min(1.0, static_cast<double>(at_ - from_) / static_cast<double>(to_ - from_));
  }

 private:
  /// False if that takes the whole record.
  bool skip_to_range(io::RecordHead& head) {
    context_.poll();
    const std::uint64_t lead = margins_ ? std::min(margins_->before, from_ - at_) : 0;
    const std::uint64_t wanted = margins_ ? from_ - at_ - lead : io::RecordHead::kNoStop;
    const std::uint64_t skipped = reader_->skip(wanted);
    at_ += skipped;
    if (skipped != wanted) return false;
    lead_.resize(lead);
    at_ += lead == 0 ? 0 : reader_->read(lead_);
    if (at_ < from_) lead_.clear();
    head.position += skipped;
    head.lead = static_cast<std::uint32_t>(lead);
    return at_ == from_;
  }

  Reader reader_;
  std::uint64_t at_;
  std::uint64_t from_;
  std::uint64_t to_;
  std::optional<ShardMargins> margins_;
  std::string lead_;  ///< Read ahead, to learn whether the record reaches the range at all.
  const Context& context_;
};

class DealtReader final : public io::RecordReader {
 public:
  DealtReader(Reader reader, Shard shard) : reader_(std::move(reader)), shard_(shard) {}

  bool next_record(io::RecordHead& head) override {
    while (reader_->next_record(head)) {
      if (head.number % shard_.count == shard_.index - 1) return true;
      reader_->skip();
    }
    return false;
  }

  std::size_t read(std::span<char> out) override { return reader_->read(out); }
  double fraction_done() const override { return reader_->fraction_done(); }

 private:
  Reader reader_;
  Shard shard_;
};

bool has_one_byte_letters(Alphabet alphabet) {
  return alphabet == Alphabet::Dna || alphabet == Alphabet::Protein;
}

}  // namespace

std::pair<std::uint64_t, std::uint64_t> shard_range(Shard shard, std::uint64_t total) {
  const auto border = [&](std::uint64_t i) {
    return total / shard.count * i + std::min(i, total % shard.count);
  };
  return {border(shard.index - 1), border(shard.index)};
}

Shards::Shards(const Sequences& sequences, const SearchOptions& options,
               const grammar::Rules& rules, const Context& context)
    : options_(options), context_(context) {
  std::uint64_t total = 0;
  for (const Sequences::Source& source : sequences.sources()) {
    Size& size = sizes_.emplace_back();
    size.begin = total;
    total += measure(source, rules, size);
  }
  std::tie(from_, to_) = shard_range(options.shard, total);
}

std::uint64_t Shards::measure(const Sequences::Source& source, const grammar::Rules& rules,
                              Size& size) const {
  const std::string& path = source.path_or_text;
  const bool is_file = source.kind == Sequences::Source::Kind::File;
  size.is_pipe = is_pipe(source);
  if (size.is_pipe) return 0;

  // The search reads it again, and warns then.
  const Context quiet({.threads = 1, .max_memory = context_.memory_limit()});
  OpenSource open(source, options_.input, rules, quiet);
  if (io::is_assembly_graph(open.format())) return 0;
  // An index counts gaps, and says nothing of a record's topology.
  const bool index_fits = !options_.input.drop_gaps && !options_.follow_topology;
  if (is_file && open.format() == InputFormat::Fasta && has_one_byte_letters(open.alphabet()) &&
      index_fits) {
    size.index = io::FastaIndex::find(path, warn_through(context_));
  }
  std::uint64_t bytes = 0;
  if (size.index) {
    size.records = size.index->entries().size();
    for (const io::FastaIndex::Entry& entry : size.index->entries()) bytes += entry.length;
    return bytes;
  }
  const Reader reader = open.records();
  for (io::RecordHead head; reader->next_record(head); ++size.records) {
    context_.poll();
    bytes += reader->skip();
  }
  return bytes;
}

Reader Shards::records(std::size_t index, OpenSource& source, const Target& target) const {
  const Size& size = sizes_[index];
  if (size.is_pipe) return std::make_unique<DealtReader>(source.records(), options_.shard);

  // Otherwise a hit depends on more of its record than a bounded stretch.
  const bool may_split = target.bounded() && !target.shape().in_order && !options_.circular &&
                         !options_.follow_topology && options_.select == Select::All &&
                         has_one_byte_letters(source.alphabet());
  const std::uint64_t flank = target.shape().flank;
  const auto range_of = [&](Reader reader, std::uint64_t at) {
    std::optional<ShardMargins> margins;
    if (may_split) margins = {flank, target.max_length() + flank};
    return std::make_unique<RangeReader>(std::move(reader), at, from_, to_, margins, context_);
  };
  if (index + 1 < sizes_.size() && sizes_[index + 1].begin <= from_) return range_of(nullptr, to_);
  if (!size.index || size.begin >= from_) return range_of(source.records(), size.begin);

  const std::vector<io::FastaIndex::Entry>& entries = size.index->entries();
  std::uint64_t at = size.begin;
  for (std::size_t number = 0; number < entries.size(); at += entries[number++].length) {
    if (at < from_ && (!may_split || at + entries[number].length <= from_)) continue;
    const std::uint64_t position = from_ - std::min(at + flank, from_);
    return range_of(
        size.index->read_from(number, position, source.alphabet(), warn_through(context_)),
        at + position);
  }
  return range_of(nullptr, to_);
}

}  // namespace gramatrix::searching
