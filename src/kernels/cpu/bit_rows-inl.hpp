#include "kernels/bit_rows.hpp"

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using RowTag = hn::CappedTag<std::uint64_t, kRowBlockWords / 2>;
using RowVector = hn::Vec<RowTag>;

HWY_INLINE RowVector load_shifted(ShiftedRow row, std::size_t at) {
  const RowTag d;
  const auto shift = static_cast<int>(row.shift);
  const RowVector next = LoadU(d, row.words + at + 1);
  // In two steps, since a shift by 64 is not defined.
  return Or(ShiftRightSame(LoadU(d, row.words + at), shift),
            ShiftLeftSame(Add(next, next), 63 - shift));
}

/// Two vectors at a time, to share the work of fetching each row's address and shift.
template <unsigned kMissing>
void test_rows_missing(const RowTest& test, std::uint64_t* out, std::size_t words) {
  const RowTag d;
  const std::size_t lanes = Lanes(d);
  for (std::size_t at = 0; at < words; at += 2 * lanes) {
    RowVector all[2] = {Not(Zero(d)), Not(Zero(d))};
    for (const ShiftedRow row : test.required) {
      for (std::size_t v = 0; v < 2; ++v) all[v] = And(all[v], load_shifted(row, at + v * lanes));
    }
    // within[v][k]: at most k rows have been missing so far.
    RowVector within[2][kMissing + 1];
    for (std::size_t v = 0; v < 2; ++v) {
      for (RowVector& level : within[v]) level = all[v];
    }
    for (const ShiftedRow row : test.wanted) {
      for (std::size_t v = 0; v < 2; ++v) {
        const RowVector bits = load_shifted(row, at + v * lanes);
        for (unsigned k = kMissing; k > 0; --k) {
          within[v][k] = Or(And(within[v][k], bits), within[v][k - 1]);
        }
        within[v][0] = And(within[v][0], bits);
      }
    }
    for (std::size_t v = 0; v < 2; ++v) {
      std::uint64_t* const to = out + at + v * lanes;
      StoreU(test.merges ? Or(LoadU(d, to), within[v][kMissing]) : within[v][kMissing], d, to);
    }
  }
}

void test_rows(const RowTest& test, std::uint64_t* out, std::size_t words) {
  static_assert(kMostMissing == 3);
  switch (test.most_missing) {
    case 0:
      return test_rows_missing<0>(test, out, words);
    case 1:
      return test_rows_missing<1>(test, out, words);
    case 2:
      return test_rows_missing<2>(test, out, words);
    default:
      return test_rows_missing<3>(test, out, words);
  }
}

void classify_bases(std::string_view text, const std::array<std::uint8_t, 32>& sets,
                    const BaseRows& out) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  std::size_t at = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  const hn::ScalableTag<std::uint8_t> d;
  const auto low = LoadDup128(d, sets.data()), high = LoadDup128(d, sets.data() + 16);
  for (; at < text.size() / 64 * 64; at += Lanes(d)) {
    const auto lower = Or(LoadU(d, bytes + at), Set(d, 0x20));
    const auto column = And(lower, Set(d, 0x0F)), row = And(lower, Set(d, 0xF0));
    const auto set = Or(IfThenElseZero(Eq(row, Set(d, 0x60)), TableLookupBytes(low, column)),
                        IfThenElseZero(Eq(row, Set(d, 0x70)), TableLookupBytes(high, column)));
    StoreU(IfThenElse(Eq(lower, Set(d, 'u')), Set(d, 't'), lower), d,
           reinterpret_cast<std::uint8_t*>(out.letters) + at);
    StoreU(set, d, out.sets + at);
    for (unsigned base = 0; base < 4; ++base) {
      StoreMaskBits(d, TestBit(set, Set(d, 1 << base)),
                    reinterpret_cast<std::uint8_t*>(out.planes[base]) + at / 8);
    }
  }
#endif
  for (; at < text.size(); at += 64) {
    std::array<std::uint64_t, 4> words{};
    for (std::size_t i = at; i < at + 64 && i < text.size(); ++i) {
      const unsigned lower = bytes[i] | 0x20U;
      const std::uint8_t set = lower >> 5 == 3 ? sets[lower & 31] : 0;
      out.letters[i] = static_cast<char>(lower == 'u' ? 't' : lower);
      out.sets[i] = set;
      for (unsigned base = 0; base < 4; ++base) words[base] |= (set >> base & 1ULL) << (i - at);
    }
    for (unsigned base = 0; base < 4; ++base) out.planes[base][at / 64] = words[base];
  }
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

void test_rows(const RowTest& test, std::uint64_t* out, std::size_t words) {
  GRAMATRIX_DISPATCH(test_rows)(test, out, words);
}

void classify_bases(std::string_view text, const std::array<std::uint8_t, 32>& sets,
                    const BaseRows& out) {
  GRAMATRIX_DISPATCH(classify_bases)(text, sets, out);
}

}  // namespace gramatrix::kernels
#endif
