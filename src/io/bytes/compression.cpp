#include <bzlib.h>
#include <fmt/core.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <new>

#include "gramatrix/error.hpp"
#include "io/bytes/stream.hpp"

namespace gramatrix::io {
namespace {

using namespace std::string_view_literals;

enum class Step { More, MemberEnded, Corrupt };

/// Each codec decodes one member. `step` moves the fronts of `in` and `out` past what it used.
using Bytes = std::span<char>;

class Gzip {
 public:
  static constexpr std::string_view kName = "gzip";
  static bool starts(std::string_view head) { return head.starts_with("\x1F\x8B"); }

  Gzip() {
    isal_inflate_init(&state_);
    isal_gzip_header_init(&header_);
  }

  Step step(Bytes& in, Bytes& out) {
    state_.next_in = reinterpret_cast<std::uint8_t*>(in.data());
    state_.avail_in = static_cast<std::uint32_t>(in.size());
    state_.next_out = reinterpret_cast<std::uint8_t*>(out.data());
    state_.avail_out = static_cast<std::uint32_t>(out.size());
    // isal_inflate can read the header too, but forgets it when it is split between two reads.
    const int status = in_body_ ? isal_inflate(&state_) : isal_read_gzip_header(&state_, &header_);
    // After an error, the counts can be out of range.
    if (status != ISAL_DECOMP_OK && status != ISAL_END_INPUT) return Step::Corrupt;
    in = in.last(state_.avail_in);
    out = out.last(state_.avail_out);
    if (status == ISAL_END_INPUT) return Step::More;
    if (!in_body_) state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
    in_body_ = true;
    return state_.block_state == ISAL_BLOCK_FINISH ? Step::MemberEnded : Step::More;
  }

 private:
  inflate_state state_;
  isal_gzip_header header_;
  bool in_body_ = false;
};

class Xz {
 public:
  static constexpr std::string_view kName = "xz";
  static bool starts(std::string_view head) { return head.starts_with("\xFD\x37zXZ\0"sv); }

  Xz() {
    if (lzma_stream_decoder(&state_, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() { lzma_end(&state_); }

  Step step(Bytes& in, Bytes& out) {
    state_.next_in = reinterpret_cast<std::uint8_t*>(in.data());
    state_.avail_in = in.size();
    state_.next_out = reinterpret_cast<std::uint8_t*>(out.data());
    state_.avail_out = out.size();
    const lzma_ret status = lzma_code(&state_, LZMA_RUN);
    in = in.last(state_.avail_in);
    out = out.last(state_.avail_out);
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (status == LZMA_STREAM_END) return Step::MemberEnded;
    return status == LZMA_OK || status == LZMA_BUF_ERROR ? Step::More : Step::Corrupt;
  }

 private:
  lzma_stream state_ = LZMA_STREAM_INIT;
};

class Zstd {
 public:
  static constexpr std::string_view kName = "zstd";
  static bool starts(std::string_view head) {
    const bool skippable_frame = head.size() >= 4 && head.substr(1, 3) == "\x2A\x4D\x18";
    return head.starts_with("\x28\xB5\x2F\xFD") || skippable_frame;
  }

  Zstd() : state_(ZSTD_createDCtx()) {
    if (state_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(state_, ZSTD_d_windowLogMax, 31);  // What `zstd --long=31` writes.
  }
  ~Zstd() { ZSTD_freeDCtx(state_); }

  Step step(Bytes& in, Bytes& out) {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t status = ZSTD_decompressStream(state_, &to, &from);
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    if (ZSTD_isError(status) != 0) return Step::Corrupt;
    return status == 0 ? Step::MemberEnded : Step::More;
  }

 private:
  ZSTD_DCtx* state_;
};

class Bzip2 {
 public:
  static constexpr std::string_view kName = "bzip2";
  /// Text can start with "BZh" too, so look for the mark of a block or of the end as well.
  static bool starts(std::string_view head) {
    return head.size() >= 8 && head.starts_with("BZh") &&
           (head.substr(4, 4) == "1AY&" || head.substr(4, 4) == "\x17rE8");
  }

  Bzip2() {
    if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() { BZ2_bzDecompressEnd(&state_); }

  Step step(Bytes& in, Bytes& out) {
    state_.next_in = in.data();
    state_.avail_in = static_cast<unsigned>(in.size());
    state_.next_out = out.data();
    state_.avail_out = static_cast<unsigned>(out.size());
    const int status = BZ2_bzDecompress(&state_);
    in = in.last(state_.avail_in);
    out = out.last(state_.avail_out);
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    if (status == BZ_STREAM_END) return Step::MemberEnded;
    return status == BZ_OK ? Step::More : Step::Corrupt;
  }

 private:
  bz_stream state_{};
};

/// Any number of members in a row, with zero bytes allowed between and after them.
template <typename Codec>
class Decompressor final : public ByteStream {
 public:
  Decompressor(std::unique_ptr<ByteStream> source, std::string name)
      : source_(std::move(source)), name_(std::move(name)) {}

  double fraction_done() const override { return source_->fraction_done(); }

 private:
  std::size_t produce(Bytes all) override {
    all = all.first(std::min<std::size_t>(all.size(), 1 << 30));  // The codecs count in 32 bits.
    Bytes out = all;
    while (out.size() == all.size()) {
      if (in_.empty()) in_ = Bytes(buffer_).first(source_->read(buffer_));
      const bool at_end = in_.empty();
      if (!member_) {
        if (at_end) break;
        while (!in_.empty() && in_[0] == 0) in_ = in_.subspan(1);
        if (in_.empty()) continue;
        member_ = std::make_unique<Codec>();
      }
      const Step step = member_->step(in_, out);
      if (step == Step::Corrupt) fail("corrupt");
      if (step == Step::MemberEnded) member_.reset();
      if (step == Step::More && at_end && out.size() == all.size()) fail("truncated");
    }
    return all.size() - out.size();
  }

  [[noreturn]] void fail(std::string_view state) const {
    throw InputError(fmt::format("{}: the {} data is {}", name_, Codec::kName, state));
  }

  std::unique_ptr<ByteStream> source_;
  std::string name_;
  std::unique_ptr<Codec> member_;
  Bytes in_;
  std::array<char, 1 << 16> buffer_;
};

template <typename Codec>
bool unwrap(std::unique_ptr<ByteStream>& stream, const std::string& name) {
  if (!Codec::starts(stream->peek(8))) return false;
  stream = std::make_unique<Decompressor<Codec>>(std::move(stream), name);
  return true;
}

}  // namespace

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> stream,
                                         const std::string& name) {
  // Downloads sometimes arrive compressed a second time.
  for (int layer = 0; layer < 2; ++layer) {
    if (!unwrap<Gzip>(stream, name) && !unwrap<Xz>(stream, name) && !unwrap<Zstd>(stream, name) &&
        !unwrap<Bzip2>(stream, name)) {
      break;
    }
  }
  return stream;
}

}  // namespace gramatrix::io
