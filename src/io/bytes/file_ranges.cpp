#include "io/bytes/file_ranges.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "io/bytes/stream.hpp"

namespace gramatrix::io {
namespace {

// A bgzip block states its own size at the end of its head, and that of its data in its last bytes.
constexpr std::size_t kBgzfHeadBytes = 18;
constexpr std::size_t kBgzfSizeBytes = 4;
constexpr std::size_t kMostBgzfBytes = 1 << 16;

std::size_t from_little_endian(std::string_view bytes) {
  std::size_t number = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) {
    number = number << 8 | static_cast<unsigned char>(bytes[i]);
  }
  return number;
}

/// 0 unless `head` starts a block.
std::size_t bgzf_block_size(std::string_view head) {
  if (head.size() < kBgzfHeadBytes || !is_bgzf_block(head)) return 0;
  return from_little_endian(head.substr(kBgzfHeadBytes - 2, 2)) + 1;
}

}  // namespace

std::unique_ptr<FileRanges> FileRanges::open(const std::string& path, std::uint64_t least_bytes) {
  struct stat status {};
  if (path == "-" || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return nullptr;
  const auto size = static_cast<std::uint64_t>(status.st_size);
  if (size < std::max<std::uint64_t>(least_bytes, kBgzfHeadBytes)) return nullptr;
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  return std::unique_ptr<FileRanges>(file < 0 ? nullptr : new FileRanges(file, size));
}

FileRanges::FileRanges(int file, std::uint64_t size)
    : file_(file), size_(size), block_head_(kBgzfHeadBytes, '\0') {
  is_bgzf_ = read_at(0, block_head_) && is_bgzf_block(block_head_);
}

FileRanges::~FileRanges() { close(file_); }

std::optional<FileRanges::Range> FileRanges::next(std::size_t bytes) {
  if (position_ == size_) return std::nullopt;
  Range range{position_, position_};
  if (is_bgzf_) {
    // Empty blocks add nothing but their own bytes.
    while (range.is_sound && range.end < size_ &&
           std::max(range.bytes, range.end - range.begin) < bytes) {
      range.is_sound = add_block(range);
    }
  } else {
    range.bytes = std::min<std::uint64_t>(bytes, size_ - position_);
    range.end += range.bytes;
  }
  range.is_last = range.end == size_;
  position_ = range.is_sound ? range.end : size_;
  return range;
}

/// One read takes the end of a block and the head of the next.
bool FileRanges::add_block(Range& range) {
  const std::size_t size = bgzf_block_size(block_head_);
  if (size < kBgzfHeadBytes + kBgzfSizeBytes || size > size_ - range.end) return false;
  range.end += size;
  std::array<char, kBgzfSizeBytes + kBgzfHeadBytes> border{};
  const std::size_t held =
      kBgzfSizeBytes + std::min<std::uint64_t>(kBgzfHeadBytes, size_ - range.end);
  if (!read_at(range.end - kBgzfSizeBytes, std::span(border).first(held))) return false;
  block_head_.assign(border.data() + kBgzfSizeBytes, held - kBgzfSizeBytes);
  const std::size_t bytes = from_little_endian({border.data(), kBgzfSizeBytes});
  if (bytes > kMostBgzfBytes) return false;
  range.bytes += bytes;
  return range.end < size_ || bytes == 0;  // Only an empty block shows that no others are lost.
}

bool FileRanges::read(const Range& range, std::span<char> out, std::string& scratch) const {
  if (!range.is_sound) return false;
  if (!is_bgzf_) return read_at(range.begin, out);
  scratch.resize(range.end - range.begin);
  if (!read_at(range.begin, scratch)) return false;
  for (std::string_view rest = scratch; !rest.empty();) {
    const std::size_t size = bgzf_block_size(rest);
    if (size == 0 || size > rest.size() || !inflate_member(rest.substr(0, size), out)) return false;
    rest.remove_prefix(size);
  }
  return out.empty();
}

bool FileRanges::read_at(std::uint64_t offset, std::span<char> out) const {
  while (!out.empty()) {
    const ssize_t count = pread(file_, out.data(), out.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    offset += count;
    out = out.subspan(count);
  }
  return true;
}

}  // namespace gramatrix::io
