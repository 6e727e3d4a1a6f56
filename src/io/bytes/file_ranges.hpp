#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace gramatrix::io {

/// A plain or bgzip file, as ranges that threads can read side by side. It reports no errors: a
/// range that cannot be read says so, and a `ByteStream` of the file will then name the cause.
class FileRanges {
 public:
  struct Range {
    std::uint64_t begin = 0;  ///< In the file. For bgzip, it holds whole blocks.
    std::uint64_t end = 0;
    std::size_t bytes = 0;  ///< Once decompressed.
    bool is_last = false;
    bool is_sound = true;
  };

  /// Null unless `path` names a regular file of at least `least_bytes`.
  static std::unique_ptr<FileRanges> open(const std::string& path, std::uint64_t least_bytes);

  FileRanges(const FileRanges&) = delete;
  FileRanges& operator=(const FileRanges&) = delete;
  ~FileRanges();

  /// The next range of about `bytes`, unless the last one ended the file or was not sound.
  /// For one thread at a time.
  std::optional<Range> next(std::size_t bytes);

  /// Fills `out`, which has `range.bytes`, or returns false. Any thread may call it.
  bool read(const Range& range, std::span<char> out, std::string& scratch) const;

  double fraction_at(const Range& range) const {
    return static_cast<double>(range.end) / static_cast<double>(size_);
  }

 private:
  FileRanges(int file, std::uint64_t size);

  bool read_at(std::uint64_t offset, std::span<char> out) const;
  bool add_block(Range& range);

  int file_;
  std::uint64_t size_;
  std::uint64_t position_ = 0;
  std::string block_head_;  ///< Of the bgzip block at `position_`.
  bool is_bgzf_ = false;
};

}  // namespace gramatrix::io
