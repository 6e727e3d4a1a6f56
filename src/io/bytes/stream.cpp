#include "io/bytes/stream.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "gramatrix/error.hpp"
#include "io/bytes/files_in_use.hpp"

namespace gramatrix::io {
namespace {

class FileStream final : public ByteStream {
 public:
  FileStream(const std::string& path, std::string name, std::uint64_t offset)
      : name_(std::move(name)),
        owned_(path != "-"),
        file_(owned_ ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : STDIN_FILENO),
        position_(offset) {
    if (file_ < 0) fail();
    struct stat status {};
    if (fstat(file_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
    if (offset != 0) lseek(file_, static_cast<off_t>(offset), SEEK_SET);
  }

  ~FileStream() override {
    if (owned_) close(file_);
  }

  double fraction_done() const override {
    return size_ == 0 ? 0 : static_cast<double>(position_) / static_cast<double>(size_);
  }

 private:
  std::size_t produce(std::span<char> out) override {
    ssize_t count = 0;
    while ((count = ::read(file_, out.data(), out.size())) < 0) {
      if (errno != EINTR) fail();
    }
    position_ += count;
    return count;
  }

  [[noreturn]] void fail() const {
    throw InputError(fmt::format("{}: cannot read: {}", name_, std::strerror(errno)));
  }

  std::string name_;
  bool owned_;
  int file_;
  std::uint64_t position_;
  std::uint64_t size_ = 0;
};

class MemoryStream final : public ByteStream {
 public:
  explicit MemoryStream(std::string_view bytes) : bytes_(bytes) {}

  double fraction_done() const override {
    return bytes_.empty() ? 1 : static_cast<double>(position_) / static_cast<double>(bytes_.size());
  }

 private:
  std::size_t produce(std::span<char> out) override {
    const std::size_t count = bytes_.copy(out.data(), out.size(), position_);
    position_ += count;
    return count;
  }

  std::string_view bytes_;
  std::size_t position_ = 0;
};

}  // namespace

std::size_t ByteStream::read(std::span<char> out) {
  if (peeked_.empty()) return produce(out);
  const std::size_t count = peeked_.copy(out.data(), out.size());
  peeked_.erase(0, count);
  return count;
}

std::size_t ByteStream::fill(std::span<char> out) {
  std::size_t filled = 0;
  for (std::size_t got = 1; filled < out.size() && got != 0; filled += got) {
    got = read(out.subspan(filled));
  }
  return filled;
}

std::uint64_t ByteStream::skip(std::uint64_t count) {
  std::array<char, 1 << 14> unwanted;
  std::uint64_t skipped = 0;
  for (std::size_t got = 1; skipped < count && got != 0; skipped += got) {
    got = read({unwanted.data(), std::min<std::uint64_t>(count - skipped, unwanted.size())});
  }
  return skipped;
}

std::string_view ByteStream::peek(std::size_t count) {
  while (peeked_.size() < count) {
    const std::size_t held = peeked_.size();
    peeked_.resize(count);
    peeked_.resize(held + produce(std::span(peeked_).subspan(held)));
    if (peeked_.size() == held) break;
  }
  return std::string_view(peeked_).substr(0, count);
}

std::unique_ptr<ByteStream> file_stream(const std::string& path, const std::string& name,
                                        std::uint64_t offset) {
  note_input(path);
  return std::make_unique<FileStream>(path, name, offset);
}

std::unique_ptr<ByteStream> memory_stream(std::string_view bytes) {
  return std::make_unique<MemoryStream>(bytes);
}

}  // namespace gramatrix::io
