#include "io/sequences/records.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

using TextBlock = std::array<char, 1 << 14>;

/// Each line is a record, named by its number. An empty file is one empty line.
class LineReader final : public RecordReader {
 public:
  explicit LineReader(Input& input) : input_(input) {}

  bool next_record(RecordHead& head) override {
    if (lines_ != 0 && input_.at_end()) return false;
    name_ = std::to_string(lines_ + 1);
    head = {name_, lines_++};
    return true;
  }

  std::size_t read(std::span<char> out) override {
    std::size_t written = 0;
    while (written < out.size() && !input_.at_end()) {
      const std::string_view text = input_.peek().substr(0, out.size() - written);
      const std::size_t count = text.copy(out.data() + written, text.find('\n'));
      written += count;
      input_.skip(std::min(count + 1, text.size()));
      if (count < text.size()) break;
    }
    return written;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  Input& input_;
  std::uint64_t lines_ = 0;
  std::string name_;
};

/// One record, line feeds included, named after the file.
class WholeTextReader final : public RecordReader {
 public:
  explicit WholeTextReader(Input& input) : input_(input) {}

  bool next_record(RecordHead& head) override {
    head.name = input_.name();
    return !std::exchange(started_, true);
  }

  std::size_t read(std::span<char> out) override { return input_.read(out); }
  double fraction_done() const override { return input_.fraction_done(); }

 private:
  Input& input_;
  bool started_ = false;
};

class MemoryReader final : public HeldRecords {
 public:
  explicit MemoryReader(std::span<const Record> records) : records_(records) {
    for (const Record& record : records) total_ += record.text.size();
  }

  bool next_record(RecordHead& head) override {
    if (next_ == records_.size()) return false;
    head = {records_[next_].name, next_};
    hold(records_[next_].text);
    after_ += records_[next_++].text.size();
    return true;
  }

  double fraction_done() const override {
    return total_ == 0 ? 1 : static_cast<double>(after_ - held()) / static_cast<double>(total_);
  }

 private:
  std::span<const Record> records_;
  std::size_t next_ = 0;
  std::uint64_t after_ = 0;  ///< The bytes up to the end of the current record.
  std::uint64_t total_ = 0;
};

class SkippingReader final : public RecordReader {
 public:
  SkippingReader(RecordHead from, std::unique_ptr<RecordReader> reader, const Context& context)
      : from_(from), reader_(std::move(reader)), context_(context) {}

  bool next_record(RecordHead& head) override {
    for (; reader_->next_record(head); reader_->skip()) {
      if (head.number > from_.number) return true;
      context_.poll();
      if (head.number < from_.number) continue;
      head.position = reader_->skip(from_.position);
      head.lead = from_.lead;
      return true;
    }
    return false;
  }

  std::size_t read(std::span<char> out) override { return reader_->read(out); }
  double fraction_done() const override { return reader_->fraction_done(); }

 private:
  RecordHead from_;
  std::unique_ptr<RecordReader> reader_;
  const Context& context_;
};

}  // namespace

std::unique_ptr<RecordReader> skipping_to(RecordHead from, std::unique_ptr<RecordReader> reader,
                                          const Context& context) {
  return std::make_unique<SkippingReader>(from, std::move(reader), context);
}

std::uint64_t RecordReader::skip(std::uint64_t count) {
  TextBlock block;
  std::uint64_t skipped = 0;
  while (skipped < count) {
    const std::size_t wanted = std::min<std::uint64_t>(block.size(), count - skipped);
    const std::size_t got = read({block.data(), wanted});
    skipped += got;
    if (got < wanted) break;
  }
  return skipped;
}

std::string RecordReader::read_text(std::uint64_t max_bytes) {
  TextBlock block;
  std::string text;
  for (std::size_t got = block.size(); got == block.size() && text.size() <= max_bytes;) {
    got = read(block);
    text.append(block.data(), got);
  }
  return text;
}

std::unique_ptr<RecordReader> read_records(Input& input, InputFormat format,
                                           const RecordOptions& options, const Context& context) {
  switch (format) {
    case InputFormat::Fasta:
      return fasta_reader(input, options);
    case InputFormat::Fastq:
      return fastq_reader(input, options);
    case InputFormat::GenBank:
    case InputFormat::Embl:
      return flat_file_reader(input, options);
    case InputFormat::Gff3:
      return gff3_reader(input, options, context);
    case InputFormat::Sam:
      return sam_reader(input, context);
    case InputFormat::Stockholm:
    case InputFormat::Clustal:
      return alignment_reader(input, format, context);
    case InputFormat::WholeText:
      return std::make_unique<WholeTextReader>(input);
    default:
      return std::make_unique<LineReader>(input);
  }
}

std::unique_ptr<RecordReader> read_records(std::span<const Record> records) {
  return std::make_unique<MemoryReader>(records);
}

}  // namespace gramatrix::io
