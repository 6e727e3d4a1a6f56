#include "io/bytes/compressor.hpp"

#include <bzlib.h>
#include <lzma.h>
#include <zstd.h>

#include <cstdint>

#include "gramatrix/error.hpp"
#include "io/arrays/deflate.hpp"

namespace gramatrix::io {

struct Compressor::Format {
  std::string_view suffix;
  std::size_t member_bytes;
  std::string (*member)(std::string_view plain);
  std::string_view end_marker;
};

namespace {

using namespace std::string_view_literals;

constexpr std::string_view kBgzfHeader = "\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0"sv;
constexpr std::string_view kBgzfEnd =
    "\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0"sv;

void require_packed(bool is_packed) {
  if (!is_packed) throw LimitError("not enough memory to compress the output");
}

std::string bgzf_member(std::string_view plain) {
  const std::string data = deflated({plain}, DeflateFrame::Raw);
  std::string block(kBgzfHeader);
  const auto append_number = [&](std::size_t number, int bytes) {
    for (int i = 0; i < bytes; ++i) block += static_cast<char>(number >> 8 * i);
  };
  append_number(kBgzfHeader.size() + 2 + data.size() + 8 - 1, 2);  // The block's size, less one.
  block += data;
  append_number(crc32_of({plain}), 4);
  append_number(plain.size(), 4);
  return block;
}

std::string xz_member(std::string_view plain) {
  std::string packed(lzma_stream_buffer_bound(plain.size()), '\0');
  std::size_t size = 0;
  require_packed(lzma_easy_buffer_encode(1, LZMA_CHECK_CRC64, nullptr,
                                         reinterpret_cast<const std::uint8_t*>(plain.data()),
                                         plain.size(),
                                         reinterpret_cast<std::uint8_t*>(packed.data()), &size,
                                         packed.size()) == LZMA_OK);
  packed.resize(size);
  return packed;
}

std::string zstd_member(std::string_view plain) {
  std::string packed(ZSTD_compressBound(plain.size()), '\0');
  const std::size_t size =
      ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), ZSTD_CLEVEL_DEFAULT);
  require_packed(ZSTD_isError(size) == 0);
  packed.resize(size);
  return packed;
}

std::string bzip2_member(std::string_view plain) {
  std::string packed(plain.size() + plain.size() / 100 + 600, '\0');
  auto size = static_cast<unsigned>(packed.size());
  require_packed(BZ2_bzBuffToBuffCompress(packed.data(), &size, const_cast<char*>(plain.data()),
                                          static_cast<unsigned>(plain.size()), 9, 0, 0) == BZ_OK);
  packed.resize(size);
  return packed;
}

/// A bgzip block must fit 64 KiB even if its bytes do not compress.
constexpr Compressor::Format kCompressions[] = {{".gz", 60 << 10, bgzf_member, kBgzfEnd},
                                                {".bgz", 60 << 10, bgzf_member, kBgzfEnd},
                                                {".xz", 4 << 20, xz_member, ""},
                                                {".zst", 4 << 20, zstd_member, ""},
                                                {".bz2", 899'000, bzip2_member, ""}};

const Compressor::Format* compression_of(std::string_view path) {
  for (const Compressor::Format& format : kCompressions) {
    if (path.ends_with(format.suffix)) return &format;
  }
  return nullptr;
}

}  // namespace

std::string_view without_compression_suffix(std::string_view path) {
  if (const Compressor::Format* format = compression_of(path)) {
    path.remove_suffix(format->suffix.size());
  }
  return path;
}

std::unique_ptr<Compressor> Compressor::for_path(std::string_view path) {
  const Format* format = compression_of(path);
  return format == nullptr ? nullptr : std::make_unique<Compressor>(*format);
}

std::string_view Compressor::add(std::string_view bytes) {
  packed_.clear();
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, format_.member_bytes - plain_.size());
    plain_ += part;
    bytes.remove_prefix(part.size());
    if (plain_.size() < format_.member_bytes) break;
    packed_ += format_.member(plain_);
    plain_.clear();
    has_member_ = true;
  }
  return packed_;
}

std::string_view Compressor::finish() {
  const bool would_be_empty = !has_member_ && format_.end_marker.empty();
  packed_ = !plain_.empty() || would_be_empty ? format_.member(plain_) : "";
  return packed_ += format_.end_marker;
}

}  // namespace gramatrix::io
