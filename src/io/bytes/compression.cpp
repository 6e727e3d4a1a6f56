#include <bzlib.h>
#include <fmt/core.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <new>
#include <type_traits>

#include "gramatrix/error.hpp"
#include "io/bytes/stream.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

using namespace std::string_view_literals;

enum class Step { More, MemberEnded, Corrupt, NoMemory };

/// Each codec decodes one member. `step` moves the fronts of `in` and `out` past what it used.
/// `window` is the memory that it has set aside, which fills only as it produces bytes.
using Bytes = std::span<char>;

class Gzip {
 public:
  static constexpr std::string_view kName = "gzip";
  static constexpr std::string_view kMagic = "\x1F\x8B";
  static bool starts(std::string_view head) { return head.starts_with(kMagic); }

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

  static std::uint64_t window() { return 0; }

 private:
  inflate_state state_;
  isal_gzip_header header_;
  bool in_body_ = false;
};

class Xz {
 public:
  static constexpr std::string_view kName = "xz";
  static constexpr std::string_view kMagic = "\xFD\x37zXZ\0"sv;
  static bool starts(std::string_view head) { return head.starts_with(kMagic); }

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
    if (status == LZMA_MEM_ERROR) return Step::NoMemory;
    if (status == LZMA_STREAM_END) return Step::MemberEnded;
    return status == LZMA_OK || status == LZMA_BUF_ERROR ? Step::More : Step::Corrupt;
  }

  std::uint64_t window() const { return lzma_memusage(&state_); }

 private:
  lzma_stream state_ = LZMA_STREAM_INIT;
};

class Zstd {
 public:
  static constexpr std::string_view kName = "zstd";
  static constexpr std::string_view kMagic = "\x28\xB5\x2F\xFD";
  static bool starts(std::string_view head) {
    const bool skippable_frame = head.size() >= 4 && head.substr(1, 3) == "\x2A\x4D\x18";
    return head.starts_with(kMagic) || skippable_frame;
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
    const ZSTD_ErrorCode error = ZSTD_getErrorCode(status);
    if (error == ZSTD_error_memory_allocation ||
        error == ZSTD_error_frameParameter_windowTooLarge) {
      return Step::NoMemory;
    }
    if (error != ZSTD_error_no_error) return Step::Corrupt;
    return status == 0 ? Step::MemberEnded : Step::More;
  }

  std::uint64_t window() const { return ZSTD_sizeof_DCtx(state_); }

 private:
  ZSTD_DCtx* state_;
};

class Bzip2 {
 public:
  static constexpr std::string_view kName = "bzip2";
  static constexpr std::string_view kMagic = "BZh";
  /// Text can start with "BZh" too, so look for the mark of a block or of the end as well.
  static bool starts(std::string_view head) {
    return head.size() >= 8 && head.starts_with(kMagic) &&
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

  static std::uint64_t window() { return 0; }

 private:
  bz_stream state_{};
};

/// Any number of members in a row, with zero bytes allowed between and after them.
template <typename Codec>
class Decompressor final : public ByteStream {
 public:
  Decompressor(std::unique_ptr<ByteStream> source, std::string name, std::uint64_t max_memory)
      : source_(std::move(source)), name_(std::move(name)), max_memory_(max_memory) {}

  double fraction_done() const override { return source_->fraction_done(); }

 private:
  /// Enough to tell what kind of member starts.
  static constexpr std::size_t kHeadBytes = 16;

  std::size_t produce(Bytes all) override {
    all = all.first(std::min<std::size_t>(all.size(), 1 << 30));  // The codecs count in 32 bits.
    Bytes out = all;
    while (out.size() == all.size() && (member_ || start_member())) {
      if (in_.empty()) in_ = Bytes(buffer_).first(source_->read(buffer_));
      const bool at_end = in_.empty();
      const Step step = member_->step(in_, out);
      member_bytes_ += all.size() - out.size();
      if (step == Step::Corrupt) fail("corrupt");
      if (step == Step::NoMemory) fail_memory("a window larger than the memory that is available");
      if (member_bytes_ > max_memory_ && member_->window() > max_memory_) {
        fail_memory(fmt::format("a window of {}, and the limit is {} (--max-memory)",
                                format_bytes(member_->window()), format_bytes(max_memory_)));
      }
      if (step == Step::MemberEnded) member_.reset();
      if (step == Step::More && at_end && out.size() == all.size()) fail("truncated");
    }
    return all.size() - out.size();
  }

  /// False at the end of the data.
  bool start_member() {
    const std::string_view head = next_head();
    if (head.empty()) {
      // Each block is a whole member, so only the marker shows that no blocks are lost.
      if (is_bgzf_ && member_bytes_ != 0) fail("truncated: bgzip's end marker is missing");
      return false;
    }
    if (!Codec::starts(head) && !head.starts_with(Codec::kMagic.substr(0, head.size()))) {
      throw InputError(fmt::format(
          "{0}: the {1} data is whole, but other bytes follow it; was something appended to the "
          "file? Decompress and join its parts",
          name_, Codec::kName));
    }
    member_ = std::make_unique<Codec>();
    member_bytes_ = 0;
    is_bgzf_ = is_bgzf_block(head);
    return true;
  }

  /// Skips zeros, and shows at least `kHeadBytes` of what follows, or all that is left.
  std::string_view next_head() {
    for (std::size_t got = 1; got != 0;) {
      while (!in_.empty() && in_[0] == 0) in_ = in_.subspan(1);
      if (in_.size() >= kHeadBytes) break;
      if (!in_.empty()) std::memmove(buffer_.data(), in_.data(), in_.size());
      got = source_->read(Bytes(buffer_).subspan(in_.size()));
      in_ = Bytes(buffer_).first(in_.size() + got);
    }
    return {in_.data(), in_.size()};
  }

  [[noreturn]] void fail(std::string_view state) const {
    throw InputError(fmt::format("{}: the {} data is {}", name_, Codec::kName, state));
  }

  [[noreturn]] void fail_memory(std::string_view need) const {
    throw LimitError(fmt::format("{}: the {} data needs {}; compress it with a smaller window",
                                 name_, Codec::kName, need));
  }

  std::unique_ptr<ByteStream> source_;
  std::string name_;
  std::uint64_t max_memory_;
  std::unique_ptr<Codec> member_;
  std::uint64_t member_bytes_ = 0;  ///< What the latest member has produced.
  bool is_bgzf_ = false;            ///< Of the latest member.
  Bytes in_;
  std::array<char, 1 << 16> buffer_;
};

}  // namespace

bool may_have_large_window(std::string_view head) { return Xz::starts(head) || Zstd::starts(head); }

bool is_bgzf_block(std::string_view head) {
  constexpr int kHasExtraField = 4;
  return head.size() >= 16 && Gzip::starts(head) && (head[3] & kHasExtraField) != 0 &&
         head.substr(12, 4) == "BC\x02\0"sv;
}

bool inflate_member(std::string_view member, std::span<char>& out) {
  Gzip gzip;
  Bytes in(const_cast<char*>(member.data()), member.size());  // ISA-L only reads it.
  const bool has_header = gzip.step(in, out) == Step::More;
  return has_header && gzip.step(in, out) == Step::MemberEnded && in.empty();
}

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> stream,
                                         const std::string& name, std::uint64_t max_memory) {
  const auto unwrap = [&]<typename Codec>(std::type_identity<Codec>) {
    if (!Codec::starts(stream->peek(8))) return false;
    stream = std::make_unique<Decompressor<Codec>>(std::move(stream), name, max_memory);
    return true;
  };
  // Downloads sometimes arrive compressed a second time.
  for (int layer = 0; layer < 2; ++layer) {
    if (!unwrap(std::type_identity<Gzip>()) && !unwrap(std::type_identity<Xz>()) &&
        !unwrap(std::type_identity<Zstd>()) && !unwrap(std::type_identity<Bzip2>())) {
      break;
    }
  }
  return stream;
}

}  // namespace gramatrix::io
