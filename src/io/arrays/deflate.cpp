#include "io/arrays/deflate.hpp"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <array>
#include <memory>

#include "gramatrix/error.hpp"

namespace gramatrix::io {
namespace {

struct Deflater {
  isal_zstream stream;
  std::array<std::uint8_t, ISAL_DEF_LVL1_DEFAULT> workspace;
  std::array<char, 1 << 16> block;

  void add(std::string_view bytes, bool is_last, std::string& out) {
    stream.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
    stream.avail_in = static_cast<std::uint32_t>(bytes.size());
    stream.end_of_stream = is_last ? 1 : 0;
    while (is_last ? stream.internal_state.state != ZSTATE_END : stream.avail_in != 0) {
      stream.next_out = reinterpret_cast<std::uint8_t*>(block.data());
      stream.avail_out = block.size();
      if (isal_deflate(&stream) != COMP_OK) throw LimitError("compression failed");
      out.append(block.data(), block.size() - stream.avail_out);
    }
  }
};

}  // namespace

std::string deflated(std::initializer_list<std::string_view> parts, DeflateFrame frame) {
  constexpr std::size_t kMostAtOnce = 1 << 30;
  const auto deflater = std::make_unique_for_overwrite<Deflater>();
  isal_zstream& stream = deflater->stream;
  isal_deflate_init(&stream);
  stream.level = 1;
  stream.level_buf = deflater->workspace.data();
  stream.level_buf_size = deflater->workspace.size();
  stream.gzip_flag = frame == DeflateFrame::Zlib ? IGZIP_ZLIB : IGZIP_DEFLATE;
  std::string out;
  for (const std::string_view part : parts) {
    for (std::size_t at = 0; at < part.size(); at += kMostAtOnce) {
      deflater->add(part.substr(at, kMostAtOnce), false, out);
    }
  }
  deflater->add("", true, out);
  return out;
}

std::uint32_t crc32_of(std::initializer_list<std::string_view> parts) {
  std::uint32_t crc = 0;
  for (const std::string_view part : parts) {
    crc = crc32_gzip_refl(crc, reinterpret_cast<const unsigned char*>(part.data()), part.size());
  }
  return crc;
}

}  // namespace gramatrix::io
