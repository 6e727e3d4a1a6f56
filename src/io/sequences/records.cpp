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

class MemoryReader final : public RecordReader {
 public:
  explicit MemoryReader(std::span<const Record> records) : records_(records) {
    for (const Record& record : records) total_ += record.text.size();
  }

  bool next_record(RecordHead& head) override {
    if (next_ == records_.size()) return false;
    head = {records_[next_].name, next_};
    rest_ = records_[next_++].text;
    return true;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t count = rest_.copy(out.data(), out.size());
    rest_.remove_prefix(count);
    done_ += count;
    return count;
  }

  double fraction_done() const override {
    return total_ == 0 ? 1 : static_cast<double>(done_) / static_cast<double>(total_);
  }

 private:
  std::span<const Record> records_;
  std::size_t next_ = 0;
  std::string_view rest_;
  std::uint64_t done_ = 0;
  std::uint64_t total_ = 0;
};

}  // namespace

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

std::unique_ptr<RecordReader> read_records(Input& input, InputFormat format, Alphabet alphabet) {
  switch (format) {
    case InputFormat::Fasta:
      return fasta_reader(input, alphabet);
    case InputFormat::Fastq:
      return fastq_reader(input, alphabet);
    case InputFormat::GenBank:
    case InputFormat::Embl:
      return flat_file_reader(input, alphabet);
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
