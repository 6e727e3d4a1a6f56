#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>

/// The layers below `Input`: raw bytes, decompression and wide encodings.
namespace gramatrix::io {

inline constexpr std::uint64_t kNoMemoryLimit = std::numeric_limits<std::uint64_t>::max();

class ByteStream {
 public:
  virtual ~ByteStream() = default;

  /// Reads at least one byte, or none at the end. `out` is not empty.
  std::size_t read(std::span<char> out);

  /// These take as many bytes as asked, unless the stream ends first, and return how many.
  std::size_t fill(std::span<char> out);
  std::uint64_t skip(std::uint64_t count);

  /// The next `count` bytes, or all that are left, without consuming them.
  std::string_view peek(std::size_t count);

  /// The share of the underlying file that has been read; 0 if its size is unknown.
  virtual double fraction_done() const = 0;

 private:
  virtual std::size_t produce(std::span<char> out) = 0;

  std::string peeked_;
};

/// The bytes of a file from `offset` on; `-` is standard input. `name` is for messages.
std::unique_ptr<ByteStream> file_stream(const std::string& path, const std::string& name,
                                        std::uint64_t offset = 0);

/// `bytes` must outlive the stream.
std::unique_ptr<ByteStream> memory_stream(std::string_view bytes);

/// Decompresses `stream` if it starts like gzip, xz, zstd or bzip2. Reading throws a LimitError
/// once the decompressor's window holds more than `max_memory`.
std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> stream,
                                         const std::string& name,
                                         std::uint64_t max_memory = kNoMemoryLimit);

/// Whether `head` starts xz or zstd, whose decompressors may need much memory.
bool may_have_large_window(std::string_view head);

/// Whether `head` starts a gzip member that is a block of bgzip. A whole file ends with an empty
/// one.
bool is_bgzf_block(std::string_view head);

/// Decompresses one gzip member into the front of `out`, and moves that past the result. False
/// unless `member` is exactly one sound member that fits.
bool inflate_member(std::string_view member, std::span<char>& out);

/// Converts `stream` to UTF-8 if it starts like UTF-16 or UTF-32.
std::unique_ptr<ByteStream> narrowed(std::unique_ptr<ByteStream> stream, const std::string& name);

}  // namespace gramatrix::io
