// A tile's row in vector registers. Highway includes this once for each instruction set.
#if defined(GRAMATRIX_KERNELS_LINE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAMATRIX_KERNELS_LINE_INL
#undef GRAMATRIX_KERNELS_LINE_INL
#else
#define GRAMATRIX_KERNELS_LINE_INL
#endif

#include <hwy/highway.h>

#include <bit>

#include "kernels/tile_matrix.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using LineTag = hn::CappedTag<std::uint64_t, kRowWords>;
inline constexpr std::size_t kLineLanes = hn::MaxLanes(LineTag());
inline constexpr std::size_t kLineParts = kRowWords / kLineLanes;

struct Line {
  hn::Vec<LineTag> parts[kLineParts];
};

HWY_INLINE Line load(const BitRow& row) {
  Line line;
  for (std::size_t p = 0; p < kLineParts; ++p) {
    line.parts[p] = hn::Load(LineTag(), &row.words[p * kLineLanes]);
  }
  return line;
}

HWY_INLINE void store(Line line, BitRow& row) {
  for (std::size_t p = 0; p < kLineParts; ++p) {
    hn::Store(line.parts[p], LineTag(), &row.words[p * kLineLanes]);
  }
}

HWY_INLINE Line filled_line(std::uint64_t word) {
  Line line;
  for (auto& part : line.parts) part = hn::Set(LineTag(), word);
  return line;
}

HWY_INLINE Line empty_line() { return filled_line(0); }

HWY_INLINE Line operator|(Line a, Line b) {
  for (std::size_t p = 0; p < kLineParts; ++p) a.parts[p] = hn::Or(a.parts[p], b.parts[p]);
  return a;
}

HWY_INLINE Line operator&(Line a, Line b) {
  for (std::size_t p = 0; p < kLineParts; ++p) a.parts[p] = hn::And(a.parts[p], b.parts[p]);
  return a;
}

HWY_INLINE Line without(Line a, Line b) {
  for (std::size_t p = 0; p < kLineParts; ++p) a.parts[p] = hn::AndNot(b.parts[p], a.parts[p]);
  return a;
}

HWY_INLINE bool is_empty(Line line) {
  auto any = line.parts[0];
  for (std::size_t p = 1; p < kLineParts; ++p) any = hn::Or(any, line.parts[p]);
  return hn::AllTrue(LineTag(), hn::Eq(any, hn::Zero(LineTag())));
}

HWY_INLINE bool includes(Line whole, Line part) { return is_empty(without(part, whole)); }

/// `line` moved up by one word, with `lowest` as its first.
HWY_INLINE Line words_before(Line line, std::uint64_t lowest) {
  const LineTag tag;
  alignas(32) static constexpr std::int64_t kRotation[] = {kLineLanes - 1, 0, 1, 2};
  auto previous = hn::Set(tag, lowest);
  for (auto& part : line.parts) {
    const auto rotated = hn::TableLookupLanes(part, hn::SetTableIndices(tag, kRotation));
    part = hn::IfThenElse(hn::FirstN(tag, 1), previous, rotated);
    previous = rotated;
  }
  return line;
}

/// `line` moved up by 1 to 63 columns, given its `words_before`.
HWY_INLINE Line shifted(Line line, Line before, int columns) {
  for (std::size_t p = 0; p < kLineParts; ++p) {
    line.parts[p] = hn::Or(hn::ShiftLeftSame(line.parts[p], columns),
                           hn::ShiftRightSame(before.parts[p], 64 - columns));
  }
  return line;
}

/// Row-OR: adds `rows[k]` to `sum` for each k in `chosen`. No row has a column outside `reach`, so
/// a sum that covers it is complete.
HWY_INLINE Line add_rows(Line sum, const BitRow& chosen, const BitRow* rows, Line reach) {
  constexpr int kRowsBetweenChecks = 8;
  if (is_empty(load(chosen)) || includes(sum, reach)) return sum;
  for (std::size_t w = 0; w < kRowWords; ++w, rows += 64) {
    std::uint64_t bits = chosen.words[w];
    for (int left = std::popcount(bits); left >= kRowsBetweenChecks; left -= kRowsBetweenChecks) {
      for (int i = 0; i < kRowsBetweenChecks; ++i, bits &= bits - 1) {
        sum = sum | load(rows[std::countr_zero(bits)]);
      }
      if (includes(sum, reach)) return sum;
    }
    for (; bits != 0; bits &= bits - 1) sum = sum | load(rows[std::countr_zero(bits)]);
  }
  return sum;
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
