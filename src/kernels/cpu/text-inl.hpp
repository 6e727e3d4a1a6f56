#include "kernels/text.hpp"

#include <algorithm>

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Without vectors, Highway emulates them more slowly than the loops for the tails run.
constexpr bool kHasVectors = HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128;

bool is_plain_ascii(std::string_view text) {
  const hn::ScalableTag<std::int8_t> d;
  const auto* bytes = reinterpret_cast<const std::int8_t*>(text.data());
  // A carriage return becomes 0, and bytes above 127 are negative.
  auto lowest = Set(d, 1);
  std::size_t at = 0;
  for (; kHasVectors && at + Lanes(d) <= text.size(); at += Lanes(d)) {
    const auto v = LoadU(d, bytes + at);
    lowest = Min(lowest, Min(v, Xor(v, Set(d, '\r'))));
  }
  bool plain = AllTrue(d, Gt(lowest, Zero(d)));
  for (; at < text.size(); ++at) plain &= (bytes[at] > 0) & (bytes[at] != '\r');
  return plain;
}

std::size_t count_line_feeds(std::string_view text) {
  const hn::ScalableTag<std::uint8_t> d;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  std::size_t count = 0;
  std::size_t at = 0;
  for (; kHasVectors && at + Lanes(d) <= text.size(); at += Lanes(d)) {
    count += CountTrue(d, Eq(LoadU(d, bytes + at), Set(d, '\n')));
  }
  return count + std::count(bytes + at, bytes + text.size(), '\n');
}

/// The lanes that hold no ASCII letter.
template <typename Tag>
HWY_INLINE auto non_letters(Tag d, hn::Vec<Tag> bytes) {
  // Moves 'a' to -128, so that one signed comparison tests both ends of the range.
  return Gt(Add(Or(bytes, Set(d, 0x20)), Set(d, 128 - 'a')), Set(d, -128 + 25));
}

/// Copies lines for as long as they hold just `width` letters, and returns how many. Knowing where
/// each line starts, it need not wait for the test of the one before.
std::size_t copy_even_lines(const std::int8_t* bytes, std::size_t size, std::size_t width,
                            std::int8_t* out) {
  const hn::ScalableTag<std::int8_t> d;
  const std::size_t whole = (width - 1) / Lanes(d) * Lanes(d);
  const auto in_last = FirstN(d, width - whole);
  std::size_t lines = 0;
  for (std::size_t at = 0; at + whole + Lanes(d) < size; at += width + 1, out += width, ++lines) {
    const auto last = LoadU(d, bytes + at + whole);
    auto strange = And(non_letters(d, last), in_last);
    for (std::size_t offset = 0; offset < whole; offset += Lanes(d)) {
      const auto v = LoadU(d, bytes + at + offset);
      StoreU(v, d, out + offset);
      strange = Or(strange, non_letters(d, v));
    }
    StoreU(last, d, out + whole);
    if (!AllFalse(d, strange) || bytes[at + width] != '\n') break;
  }
  return lines;
}

Copied copy_letter_lines(std::string_view text, char* out) {
  const hn::ScalableTag<std::int8_t> d;
  const auto* bytes = reinterpret_cast<const std::int8_t*>(text.data());
  auto* const letters = reinterpret_cast<std::int8_t*>(out);
  std::size_t at = 0;
  std::size_t dropped = 0;
  std::size_t line_start = 0;
  while (kHasVectors && at + Lanes(d) <= text.size()) {
    const auto v = LoadU(d, bytes + at);
    StoreU(v, d, letters + at - dropped);
    const auto stop = FindFirstTrue(d, non_letters(d, v));
    if (stop < 0) {
      at += Lanes(d);
      continue;
    }
    at += stop;
    if (bytes[at] != '\n') return {at, at - dropped};
    const std::size_t width = at++ - line_start;
    // The first line may have begun earlier, and a short read has no second.
    if (dropped++ != 0 && width != 0) {
      const std::size_t lines =
          copy_even_lines(bytes + at, text.size() - at, width, letters + at - dropped);
      at += lines * (width + 1);
      dropped += lines;
    }
    line_start = at;
  }
  for (; at < text.size(); ++at) {
    if (bytes[at] == '\n') {
      ++dropped;
    } else if (static_cast<unsigned char>((bytes[at] | 0x20) - 'a') < 26) {
      out[at - dropped] = text[at];
    } else {
      break;
    }
  }
  return {at, at - dropped};
}

void translate_bases(std::string_view text, const std::uint16_t* table, std::uint16_t* out) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto one_by_one = [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) out[i] = table[bytes[i]];
  };
  std::size_t at = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  // The usual letters differ in their low four bits. Upper case looks those up at once; lower case
  // does so through a second table, since it may be masked.
  HWY_ALIGN std::uint8_t usual[16] = {1};
  HWY_ALIGN std::uint8_t upper[16] = {};
  HWY_ALIGN std::uint8_t lower[16] = {};
  for (const std::uint8_t base : {'A', 'C', 'G', 'T', 'U', 'N'}) {
    if (table[base] > 0xFF || table[base | 0x20] > 0xFF) continue;
    usual[base & 15] = base;
    upper[base & 15] = static_cast<std::uint8_t>(table[base]);
    lower[base & 15] = static_cast<std::uint8_t>(table[base | 0x20]);
  }
  const hn::ScalableTag<std::uint8_t> d;
  const hn::Half<decltype(d)> half;
  const hn::ScalableTag<std::uint16_t> wide;
  for (; at + Lanes(d) <= text.size(); at += Lanes(d)) {
    const auto v = LoadU(d, bytes + at);
    const auto index = And(v, Set(d, 15));
    const auto folded = And(v, Set(d, 0xDF));
    if (!AllTrue(d, Eq(folded, TableLookupBytes(LoadDup128(d, usual), index)))) {
      one_by_one(at, at + Lanes(d));
      continue;
    }
    const auto letters = IfThenElse(Eq(v, folded), TableLookupBytes(LoadDup128(d, upper), index),
                                    TableLookupBytes(LoadDup128(d, lower), index));
    StoreU(PromoteTo(wide, LowerHalf(half, letters)), wide, out + at);
    StoreU(PromoteTo(wide, UpperHalf(half, letters)), wide, out + at + Lanes(wide));
  }
#endif
  one_by_one(at, text.size());
}

void translate_bases_backwards(std::string_view text, const char* table, char* out) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto one_by_one = [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) out[text.size() - 1 - i] = table[bytes[i]];
  };
  std::size_t at = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  HWY_ALIGN std::uint8_t usual[16] = {1};
  HWY_ALIGN std::uint8_t images[16] = {};
  for (const std::uint8_t base : {'A', 'C', 'G', 'T', 'U', 'N'}) {
    usual[base & 15] = base;
    images[base & 15] = static_cast<std::uint8_t>(table[base]);
  }
  const hn::Full128<std::uint8_t> d;
  const auto backwards = Sub(Set(d, 15), Iota(d, 0));
  for (; at + 16 <= text.size(); at += 16) {
    const auto v = TableLookupBytes(LoadU(d, bytes + at), backwards);
    const auto index = And(v, Set(d, 15));
    if (AllTrue(d, Eq(v, TableLookupBytes(Load(d, usual), index)))) {
      StoreU(TableLookupBytes(Load(d, images), index), d,
             reinterpret_cast<std::uint8_t*>(out) + (text.size() - 16 - at));
    } else {
      one_by_one(at, at + 16);
    }
  }
#endif
  one_by_one(at, text.size());
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

bool is_plain_ascii(std::string_view text) { return GRAMATRIX_DISPATCH(is_plain_ascii)(text); }

std::size_t count_line_feeds(std::string_view text) {
  return GRAMATRIX_DISPATCH(count_line_feeds)(text);
}

Copied copy_letter_lines(std::string_view text, char* out) {
  return GRAMATRIX_DISPATCH(copy_letter_lines)(text, out);
}

void translate_bases(std::string_view text, const std::uint16_t* table, std::uint16_t* out) {
  GRAMATRIX_DISPATCH(translate_bases)(text, table, out);
}

void translate_bases_backwards(std::string_view text, const char* table, char* out) {
  GRAMATRIX_DISPATCH(translate_bases_backwards)(text, table, out);
}

}  // namespace gramatrix::kernels
#endif
