// UCSC's 2bit: an index of names and offsets, then for each record its length, its runs of N, its
// runs of lower case, and its bases at four a byte. It is read forwards only, so it may be a pipe.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "gramatrix/error.hpp"
#include "io/sequences/readers.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::io {
namespace {

constexpr std::array<std::array<char, 4>, 256> kUnpackedBases = [] {
  std::array<std::array<char, 4>, 256> bases{};
  for (int byte = 0; byte < 256; ++byte) {
    for (int i = 0; i < 4; ++i) bases[byte][i] = "TCAG"[byte >> (6 - 2 * i) & 3];
  }
  return bases;
}();

/// Stretches of a record, which are visited as it is read.
class TwoBitRuns {
 public:
  struct Run {
    std::uint64_t begin;
    std::uint64_t end;
  };

  explicit TwoBitRuns(const Context& context) : runs_(context, "the masks of a 2bit record") {}

  /// Reads a count, the starts, then the lengths, with `number`.
  template <typename Number>
  void load(Number number) {
    runs_.clear();
    next_ = 0;
    for (std::uint64_t left = number(); left != 0; --left) runs_.push_back({number(), 0});
    for (Run& run : runs_) run.end = run.begin + number();
    std::ranges::sort(runs_, {}, &Run::begin);
  }

  /// Changes the letters of `text`, which starts at `position`, that lie in a run. Calls ascend.
  template <typename Change>
  void apply(std::span<char> text, std::uint64_t position, Change change) {
    while (next_ < runs_.size() && runs_[next_].end <= position) ++next_;
    const std::uint64_t end = position + text.size();
    std::uint64_t at = position;
    for (std::size_t i = next_; i < runs_.size() && runs_[i].begin < end && at < end; ++i) {
      const std::uint64_t last = std::min(runs_[i].end, end);
      for (at = std::max(at, runs_[i].begin); at < last; ++at) change(text[at - position]);
    }
  }

 private:
  CountedVector<Run> runs_;
  std::size_t next_ = 0;
};

class TwoBitReader final : public RecordReader {
 public:
  TwoBitReader(ByteStream& bytes, const std::string& name, const Context& context)
      : bytes_(bytes),
        name_(name),
        is_big_endian_(bytes.peek(1) == "\x1A"),
        entries_(context, "the index of a 2bit file"),
        entry_names_(context, "the index of a 2bit file"),
        unknown_(context),
        masked_(context),
        names_(warn_about(name, context)) {
    read_index();
  }

  bool next_record(RecordHead& head) override {
    if (next_entry_ == entries_.size()) return false;
    const Entry& entry = entries_[next_entry_++];
    if (entry.offset < offset_) fail("corrupt");
    if (bytes_.skip(entry.offset - offset_) != entry.offset - offset_) fail("truncated");
    offset_ = entry.offset;
    length_ = number();
    unknown_.load([this] { return number(); });
    masked_.load([this] { return number(); });
    number();  // Reserved.
    position_ = 0;
    names_.begin({entry_names_.data() + entry.name_begin, entry.name_size}, head);
    names_.count(length_, length_ + 1);
    return true;
  }

  std::size_t read(std::span<char> out) override {
    out = out.first(std::min<std::uint64_t>(out.size(), length_ - position_));
    unpack(out);
    unknown_.apply(out, position_, [](char& base) { base = 'N'; });
    masked_.apply(out, position_, [](char& base) { base |= 0x20; });
    position_ += out.size();
    return out.size();
  }

  double fraction_done() const override { return bytes_.fraction_done(); }

 private:
  struct Entry {
    std::uint64_t offset;
    std::uint32_t name_begin;
    std::uint32_t name_size;
  };

  void read_index() {
    number();  // The signature.
    const std::uint64_t version = number();
    if (version > 1) fail("of an unknown version");
    std::uint64_t left = number();
    for (number(); left != 0; --left) {
      Entry entry{0, entry_names_.size(), static_cast<std::uint32_t>(number(1))};
      entry_names_.resize(std::size_t{entry.name_begin} + entry.name_size);
      take({entry_names_.data() + entry.name_begin, entry.name_size});
      entry.offset = number(version == 0 ? 4 : 8);
      entries_.push_back(entry);
    }
    std::ranges::sort(entries_, {}, &Entry::offset);
  }

  /// The byte that a call ends in the middle of waits in `split_`.
  void unpack(std::span<char> out) {
    for (std::size_t i = position_ % 4; i % 4 != 0 && !out.empty(); ++i, out = out.subspan(1)) {
      out[0] = split_[i];
    }
    std::array<char, 1 << 14> packed;
    while (!out.empty()) {
      const std::size_t count = std::min(packed.size(), (out.size() + 3) / 4);
      take({packed.data(), count});
      const std::size_t whole = std::min(count, out.size() / 4);
      for (std::size_t i = 0; i < whole; ++i) {
        std::memcpy(&out[4 * i], kUnpackedBases[static_cast<unsigned char>(packed[i])].data(), 4);
      }
      out = out.subspan(4 * whole);
      if (whole == count) continue;
      split_ = kUnpackedBases[static_cast<unsigned char>(packed[whole])];
      std::copy_n(split_.begin(), out.size(), out.begin());
      return;
    }
  }

  std::uint64_t number(std::size_t size = 4) {
    std::array<char, 8> bytes{};
    // Peeking ahead saves a system call for each number.
    if (bytes_ahead_ < size) bytes_ahead_ = bytes_.peek(1 << 10).size();
    take({bytes.data(), size});
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i) {
      value = value << 8 | static_cast<unsigned char>(bytes[is_big_endian_ ? i : size - 1 - i]);
    }
    return value;
  }

  void take(std::span<char> out) {
    if (bytes_.fill(out) != out.size()) fail("truncated");
    offset_ += out.size();
    bytes_ahead_ -= std::min(bytes_ahead_, out.size());
  }

  [[noreturn]] void fail(std::string_view state) const {
    throw InputError(fmt::format("{}: the 2bit data is {}", name_, state));
  }

  ByteStream& bytes_;
  std::string name_;
  bool is_big_endian_;
  std::uint64_t offset_ = 0;
  std::size_t bytes_ahead_ = 0;
  CountedVector<Entry> entries_;
  CountedVector<char> entry_names_;
  std::size_t next_entry_ = 0;

  std::uint64_t length_ = 0;
  std::uint64_t position_ = 0;
  std::array<char, 4> split_{};
  TwoBitRuns unknown_;
  TwoBitRuns masked_;
  RecordNames names_;
};

}  // namespace

std::unique_ptr<RecordReader> two_bit_reader(ByteStream& bytes, const std::string& name,
                                             const Context& context) {
  return std::make_unique<TwoBitReader>(bytes, name, context);
}

}  // namespace gramatrix::io
