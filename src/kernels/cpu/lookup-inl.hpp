// Small tables of floats, for each instruction set. Include after <hwy/highway.h>.

#if defined(GRAMATRIX_LOOKUP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAMATRIX_LOOKUP_INL
#undef GRAMATRIX_LOOKUP_INL
#else
#define GRAMATRIX_LOOKUP_INL
#endif

#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
using IndexTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Indices = hn::Vec<IndexTag>;
inline constexpr std::size_t kFloats = hn::MaxLanes(FloatTag());

/// table[index], for a table of `kSize`: by shuffles if it fits in two vectors.
template <std::size_t kSize>
HWY_INLINE Floats look_up(const float* table, Indices index) {
  const FloatTag d;
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  const auto order = IndicesFromVec(d, index);
  if constexpr (kSize == 4) {
    return TableLookupLanes(LoadDup128(d, table), order);
  } else if constexpr (kSize == kFloats) {
    return TableLookupLanes(LoadU(d, table), order);
  } else if constexpr (kSize < kFloats) {
    return TableLookupLanes(MaskedLoad(FirstN(d, kSize), d, table), order);
  } else {
    // The shuffle of AVX2 reads only the low three bits of an index.
    return IfNegativeThenElse(BitCast(d, hn::ShiftLeft<28>(index)),
                              TableLookupLanes(LoadU(d, table + kFloats), order),
                              TableLookupLanes(LoadU(d, table), order));
  }
#else
  return GatherIndex(d, table, index);
#endif
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
