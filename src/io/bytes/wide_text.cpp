#include <fmt/core.h>

#include <array>

#include "gramatrix/error.hpp"
#include "io/bytes/stream.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

struct WideEncoding {
  std::size_t width;
  bool big_endian;

  char32_t unit_at(std::string_view bytes, std::size_t at) const {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return unit;
  }

  /// By its byte-order mark or, without one, by being mostly ASCII.
  bool fits(std::string_view head) const {
    const std::size_t units = head.size() / width;
    if (units == 0) return false;
    if (unit_at(head, 0) == 0xFEFF) return true;
    // A short text with a NUL in it is more likely than these.
    if (units == 1 || head.size() % width != 0) return false;
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < units; ++i) {
      const char32_t unit = unit_at(head, i * width);
      if (unit < '\t') return false;
      ascii += unit < 0x7F ? 1 : 0;
    }
    return 2 * ascii > units;
  }
};

class WideText final : public ByteStream {
 public:
  WideText(std::unique_ptr<ByteStream> source, WideEncoding encoding, std::string name)
      : source_(std::move(source)), encoding_(encoding), name_(std::move(name)) {}

  double fraction_done() const override { return source_->fraction_done(); }

 private:
  std::size_t produce(std::span<char> out) override {
    while (narrow_.empty()) {
      std::array<char, 1 << 14> block;
      const std::size_t count = source_->read(block);
      if (count == 0 && !wide_.empty()) fail();
      if (count == 0) return 0;
      wide_.append(block.data(), count);
      convert();
    }
    const std::size_t count = narrow_.copy(out.data(), out.size());
    narrow_.erase(0, count);
    return count;
  }

  /// Leaves an unfinished character in `wide_`.
  void convert() {
    std::size_t at = 0;
    for (; at + encoding_.width <= wide_.size(); at += encoding_.width) {
      char32_t unit = encoding_.unit_at(wide_, at);
      if (encoding_.width == 2 && unit >> 10 == 0xD800 >> 10) {
        if (at + 4 > wide_.size()) break;
        const char32_t low = encoding_.unit_at(wide_, at += 2);
        if (low >> 10 != 0xDC00 >> 10) fail();
        unit = 0x10000 + ((unit & 0x3FF) << 10 | (low & 0x3FF));
      }
      if (unit > 0x10FFFF || unit >> 11 == 0xD800 >> 11) fail();
      append_utf8(narrow_, unit);
    }
    wide_.erase(0, at);
  }

  [[noreturn]] void fail() const {
    throw InputError(
        fmt::format("{}: the UTF-{} text is truncated or corrupt", name_, 8 * encoding_.width));
  }

  std::unique_ptr<ByteStream> source_;
  WideEncoding encoding_;
  std::string name_;
  std::string wide_;
  std::string narrow_;
};

}  // namespace

std::unique_ptr<ByteStream> narrowed(std::unique_ptr<ByteStream> stream, const std::string& name) {
  // UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (encoding.fits(stream->peek(128))) {
      return std::make_unique<WideText>(std::move(stream), encoding, name);
    }
  }
  return stream;
}

}  // namespace gramatrix::io
