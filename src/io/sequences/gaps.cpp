#include <algorithm>
#include <utility>

#include "io/sequences/readers.hpp"
#include "io/sequences/residues.hpp"

namespace gramatrix::io {
namespace {

class GapDropper final : public RecordReader {
 public:
  explicit GapDropper(std::unique_ptr<RecordReader> reader) : reader_(std::move(reader)) {}

  bool next_record(RecordHead& head) override { return reader_->next_record(head); }

  std::size_t read(std::span<char> out) override {
    std::size_t written = 0;
    for (bool has_more = true; has_more && written < out.size();) {
      const std::span<char> room = out.subspan(written);
      const std::span<char> got = room.first(reader_->read(room));
      has_more = got.size() == room.size();
      written += std::remove_if(got.begin(), got.end(), is_gap) - got.begin();
    }
    return written;
  }

  double fraction_done() const override { return reader_->fraction_done(); }

 private:
  std::unique_ptr<RecordReader> reader_;
};

class GapWatcher final : public RecordReader {
 public:
  GapWatcher(std::unique_ptr<RecordReader> reader, Warn warn)
      : reader_(std::move(reader)), warn_(std::move(warn)) {}

  bool next_record(RecordHead& head) override { return reader_->next_record(head); }

  std::size_t read(std::span<char> out) override {
    const std::size_t got = reader_->read(out);
    const std::string_view text(out.data(), got);
    if (warn_ && (contains(text, "-") || contains(text, ".") || contains(text, "~"))) {
      std::exchange(warn_, nullptr)(kGapWarning);
    }
    return got;
  }

  double fraction_done() const override { return reader_->fraction_done(); }

 private:
  std::unique_ptr<RecordReader> reader_;
  Warn warn_;  ///< Empty once it has been called.
};

}  // namespace

std::unique_ptr<RecordReader> without_gaps(std::unique_ptr<RecordReader> reader) {
  return std::make_unique<GapDropper>(std::move(reader));
}

std::unique_ptr<RecordReader> warning_of_gaps(std::unique_ptr<RecordReader> reader, Warn warn) {
  return std::make_unique<GapWatcher>(std::move(reader), std::move(warn));
}

}  // namespace gramatrix::io
