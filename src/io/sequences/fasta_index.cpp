#include "io/sequences/fasta_index.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <limits>
#include <utility>

#include "gramatrix/error.hpp"
#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

std::uint64_t offset_of(const FastaIndex::Entry& entry, std::uint64_t position) {
  if (position == 0) return entry.offset;
  return entry.offset + position / entry.line_letters * entry.line_bytes +
         position % entry.line_letters;
}

/// The headers in the next `count` bytes, of which it looks for no more than two.
int count_headers(ByteStream& bytes, std::uint64_t count) {
  std::array<char, 1 << 12> block;
  int headers = 0;
  char previous = '\n';
  for (std::size_t got = 1; count != 0 && got != 0 && headers < 2; count -= got) {
    got = bytes.read({block.data(), std::min<std::uint64_t>(count, block.size())});
    for (const char byte : std::span(block).first(got)) {
      headers += std::exchange(previous, byte) == '\n' && byte == '>' ? 1 : 0;
    }
  }
  return headers;
}

/// A stale index would shift or lose hits without a sign, so each record is checked against it.
class IndexedReader final : public RecordReader {
 public:
  IndexedReader(Input input, Alphabet alphabet, const RecordHead& first,
                std::span<const FastaIndex::Entry> entries, std::string path)
      : input_(std::move(input)),
        fasta_(resume_fasta(input_, alphabet, first)),
        entries_(entries),
        path_(std::move(path)) {}

  bool next_record(RecordHead& head) override {
    if (!fasta_->next_record(head)) {
      if (number_ + 1 != entries_.size()) fail();
      return false;
    }
    number_ = head.number;
    position_ = head.position;
    if (number_ >= entries_.size() || head.name != entries_[number_].name) fail();
    return true;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t got = fasta_->read(out);
    position_ += got;
    if (got < out.size() && position_ != entries_[number_].length) fail();
    return got;
  }

  double fraction_done() const override { return fasta_->fraction_done(); }

 private:
  [[noreturn]] void fail() const {
    throw InputError(fmt::format("{0}.fai does not match {0}; rebuild it or delete it", path_));
  }

  Input input_;
  std::unique_ptr<RecordReader> fasta_;
  std::span<const FastaIndex::Entry> entries_;
  std::string path_;
  std::uint64_t number_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace

std::optional<FastaIndex> FastaIndex::find(const std::string& path, const Warn& warn) {
  namespace fs = std::filesystem;
  const auto usable = [&](const std::string& index) {
    std::error_code error;
    if (!fs::is_regular_file(index, error)) return false;
    // Copying a folder can leave an index a moment older than its file.
    if (fs::last_write_time(index, error) + std::chrono::seconds(2) >=
        fs::last_write_time(path, error))
      return true;
    if (warn) warn(fmt::format("{} is older than {}, so it is not used", index, path));
    return false;
  };
  if (!usable(path + ".fai")) return std::nullopt;
  FastaIndex index;
  index.path_ = path;
  const std::unique_ptr<ByteStream> bytes = file_stream(path, path);
  if (!bytes->peek(1).starts_with('>')) {
    if (!bytes->peek(2).starts_with("\x1F\x8B") || !usable(path + ".gzi")) return std::nullopt;
    index.read_blocks(path + ".gzi");
  }
  index.read_entries(Input::open(path + ".fai", warn));
  if (index.lists_every_record()) return index;
  if (warn)
    warn(fmt::format(
        "{0}.fai leaves out records of {0}, such as those whose name repeats, so it is not used",
        path));
  return std::nullopt;
}

void FastaIndex::read_entries(Input input) {
  for (std::string_view line; input.read_line(line);) {
    Entry entry{std::string(take_word(line))};
    if (entry.name.empty()) continue;
    for (std::uint64_t* field :
         {&entry.length, &entry.offset, &entry.line_letters, &entry.line_bytes}) {
      const std::string_view word = take_word(line);
      if (std::from_chars(word.begin(), word.end(), *field).ec != std::errc()) {
        input.fail("expected a name and four numbers");
      }
    }
    if (entry.length != 0 && entry.line_letters == 0) input.fail("a line width of 0");
    entries_.push_back(std::move(entry));
  }
  if (entries_.empty()) input.fail("the index is empty; rebuild it or delete it");
}

/// Little-endian 64-bit numbers: a count, then both offsets of each block but the first.
void FastaIndex::read_blocks(const std::string& path) {
  const std::unique_ptr<ByteStream> bytes = file_stream(path, path);
  const std::string_view data = bytes->peek(std::filesystem::file_size(path));
  const auto number_at = [&](std::size_t at) {
    std::uint64_t number = 0;
    for (std::size_t i = 8; i-- > 0;)
      number = number << 8 | static_cast<unsigned char>(data[at + i]);
    return number;
  };
  blocks_.emplace_back();
  for (std::size_t at = 8; at + 16 <= data.size(); at += 16) {
    blocks_.push_back({number_at(at), number_at(at + 8)});
  }
  if (data.size() < 8 || number_at(0) != blocks_.size() - 1 ||
      !std::ranges::is_sorted(blocks_, {}, &Block::plain)) {
    throw InputError(fmt::format("{}: not a bgzip index; rebuild it or delete it", path));
  }
}

std::unique_ptr<ByteStream> FastaIndex::bytes_from(std::uint64_t offset) const {
  if (blocks_.empty()) return file_stream(path_, path_, offset);
  const Block& block = *(std::ranges::upper_bound(blocks_, offset, {}, &Block::plain) - 1);
  std::unique_ptr<ByteStream> bytes =
      decompressed(file_stream(path_, path_, block.compressed), path_);
  bytes->skip(offset - block.plain);
  return bytes;
}

/// One header lies between the letters of two entries, and none after the last. Only those gaps are
/// read, and not even they if they have no room for more than the name.
bool FastaIndex::lists_every_record() const {
  constexpr std::uint64_t kCheaperThanSeeking = 1 << 16;
  std::unique_ptr<ByteStream> bytes;
  std::uint64_t at = 0;
  const auto headers_between = [&](std::uint64_t begin, std::uint64_t end) {
    if (!bytes || begin < at || begin - at > kCheaperThanSeeking) {
      bytes = bytes_from(begin);
    } else {
      bytes->skip(begin - at);
    }
    at = end;
    return count_headers(*bytes, end - begin);
  };
  std::uint64_t letters_end = 0;
  for (const Entry& entry : entries_) {
    const bool has_room = entry.offset > letters_end + entry.name.size() + std::strlen("\n>\n");
    if (has_room && headers_between(letters_end, entry.offset) > 1) return false;
    letters_end = entry.length == 0 ? entry.offset : offset_of(entry, entry.length - 1) + 1;
  }
  return headers_between(letters_end, std::numeric_limits<std::uint64_t>::max()) == 0;
}

std::unique_ptr<RecordReader> FastaIndex::read_from(std::size_t number, std::uint64_t position,
                                                    Alphabet alphabet, const Warn& warn) const {
  const Entry& entry = entries_[number];
  const std::uint64_t offset = offset_of(entry, position);
  Input input(bytes_from(offset), fmt::format("{} (from byte {})", path_, offset), warn);
  return std::make_unique<IndexedReader>(std::move(input), alphabet,
                                         RecordHead{entry.name, number, position}, entries_, path_);
}

}  // namespace gramatrix::io
