#include "kernels/stripes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Lanes of 64 bits, so that the portable target takes eight bytes at a time.
using Words = hn::CappedTag<std::uint64_t, 8>;
using WordVector = hn::Vec<Words>;
using Letters = hn::CappedTag<std::uint16_t, 32>;
constexpr std::size_t kBytes = hn::MaxLanes(Words()) * 8;
constexpr std::size_t kLetters = hn::MaxLanes(Letters());
constexpr std::uint64_t kEveryByte = 0x0101010101010101;

HWY_INLINE WordVector load(const std::uint8_t* bytes) {
  return hn::LoadU(Words(), reinterpret_cast<const std::uint64_t*>(bytes));
}

HWY_INLINE void store(WordVector words, std::uint8_t* bytes) {
  hn::StoreU(words, Words(), reinterpret_cast<std::uint64_t*>(bytes));
}

template <typename Tag>
HWY_INLINE bool any_set(Tag tag, hn::Vec<Tag> vector) {
  return !hn::AllTrue(tag, hn::Eq(vector, hn::Zero(tag)));
}

/// The compiler's own vector, whose chains of ANDs and ORs it folds into ternary logic. With
/// intrinsics, GCC copies each running sum twice a step.
using Bits = std::uint64_t __attribute__((vector_size(kBytes)));

HWY_INLINE Bits load_bits(const std::uint8_t* bytes) {
  Bits bits;
  std::memcpy(&bits, bytes, kBytes);
  return bits;
}

/// Four vectors, enough to spread the cost of fetching an operand's address.
struct Chunk {
  Bits a{}, b{}, c{}, d{};
};
constexpr std::size_t kChunkBytes = 4 * kBytes;
static_assert(kChunkBytes <= kStripeChunk);

HWY_INLINE Chunk load_chunk(const std::uint8_t* bytes) {
  return {load_bits(bytes), load_bits(bytes + kBytes), load_bits(bytes + 2 * kBytes),
          load_bits(bytes + 3 * kBytes)};
}

HWY_INLINE Chunk both(const Chunk& x, const Chunk& y) {
  return {x.a & y.a, x.b & y.b, x.c & y.c, x.d & y.d};
}

HWY_INLINE Chunk either(const Chunk& x, const Chunk& y) {
  return {x.a | y.a, x.b | y.b, x.c | y.c, x.d | y.d};
}

HWY_INLINE Chunk only_one(const Chunk& x, const Chunk& y) {
  return {x.a ^ y.a, x.b ^ y.b, x.c ^ y.c, x.d ^ y.d};
}

HWY_INLINE Chunk negation(const Chunk& x) { return {~x.a, ~x.b, ~x.c, ~x.d}; }

struct AnySum {
  SumOfProducts sum;  ///< A copy, which the stores cannot alias.

  HWY_INLINE Chunk at(std::size_t at) const {
    Chunk total;
    const std::uint8_t* const* operand = sum.operands;
    for (const auto* end = operand + 2 * sum.xors; operand != end; operand += 2) {
      total = either(total, only_one(load_chunk(operand[0] + at), load_chunk(operand[1] + at)));
    }
    for (const auto* end = operand + sum.singles; operand != end; ++operand) {
      total = either(total, load_chunk(*operand + at));
    }
    for (const auto* end = operand + 2 * sum.pairs; operand != end; operand += 2) {
      total = either(total, both(load_chunk(operand[0] + at), load_chunk(operand[1] + at)));
    }
    for (const std::uint32_t size : sum.longer) {
      const auto* end = operand + size;
      Chunk product = load_chunk(*operand++ + at);
      for (; operand != end; ++operand) product = both(product, load_chunk(*operand + at));
      total = either(total, product);
    }
    return sum.negated ? negation(total) : total;
  }
};

/// A sum of a few terms of two operands, whose addresses stay in registers. Most gates are such.
/// It is negated if it has XORs.
template <std::size_t kXors, std::size_t kPairs>
struct SmallSum {
  static constexpr std::size_t kOperands = 2 * (kXors + kPairs);

  HWY_INLINE explicit SmallSum(const SumOfProducts& sum) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < kOperands; ++i) operands[i] = sum.operands[i];
  }

  HWY_INLINE Chunk at(std::size_t at) const {
    Chunk total;
    HWY_UNROLL(4)
    for (std::size_t i = 0; i < kOperands; i += 2) {
      const Chunk x = load_chunk(operands[i] + at), y = load_chunk(operands[i + 1] + at);
      total = either(total, i < 2 * kXors ? only_one(x, y) : both(x, y));
    }
    return kXors != 0 ? negation(total) : total;
  }

  const std::uint8_t* operands[kOperands];
};

template <typename Sum>
bool write_sum(const SumOfProducts& terms, std::span<std::uint8_t> out) {
  const Sum sum{terms};
  Bits seen{};
  for (std::size_t next = 0; next < out.size(); next += kChunkBytes) {
    // The last chunk overlaps the one before, so nothing is read past an operand's end.
    const std::size_t at = std::min(next, out.size() - kChunkBytes);
    const Chunk total = sum.at(at);
    std::memcpy(&out[at], &total.a, kBytes);
    std::memcpy(&out[at + kBytes], &total.b, kBytes);
    std::memcpy(&out[at + 2 * kBytes], &total.c, kBytes);
    std::memcpy(&out[at + 3 * kBytes], &total.d, kBytes);
    seen |= total.a | total.b | total.c | total.d;
  }
  return any_set(Words(), load(reinterpret_cast<const std::uint8_t*>(&seen)));
}

bool combine(const SumOfProducts& sum, std::span<std::uint8_t> out) {
  static constexpr std::array kByPairs = {write_sum<AnySum>, write_sum<SmallSum<0, 1>>,
                                          write_sum<SmallSum<0, 2>>, write_sum<SmallSum<0, 3>>,
                                          write_sum<SmallSum<0, 4>>};
  if (sum.singles == 0 && sum.longer.empty() && sum.negated == (sum.xors != 0)) {
    if (sum.xors == 0 && sum.pairs < kByPairs.size()) return kByPairs[sum.pairs](sum, out);
    if (sum.xors == 1 && sum.pairs == 1) return write_sum<SmallSum<1, 1>>(sum, out);
    if (sum.xors == 2 && sum.pairs == 0) return write_sum<SmallSum<2, 0>>(sum, out);
  }
  return write_sum<AnySum>(sum, out);
}

std::uint16_t greatest(std::span<const std::uint16_t> letters) {
  const Letters tag;
  auto most = hn::Zero(tag);
  std::size_t at = 0;
  for (; at + kLetters <= letters.size(); at += kLetters) {
    most = hn::Max(most, hn::LoadU(tag, &letters[at]));
  }
  std::uint16_t result = hn::GetLane(hn::MaxOfLanes(tag, most));
  for (; at < letters.size(); ++at) result = std::max(result, letters[at]);
  return result;
}

template <typename Test>
HWY_INLINE bool mark_where(const std::uint16_t* letters, std::size_t stride,
                           std::span<std::uint8_t> out, const Test& test) {
  const Letters tag;
  const hn::Rebind<std::uint8_t, Letters> byte_tag;
  auto seen = hn::Zero(tag);
  for (std::size_t next = 0; next < out.size(); next += kLetters) {
    const std::size_t at = std::min(next, out.size() - kLetters);
    auto bits = hn::Zero(tag);
    for (std::size_t stripe = kStripes; stripe-- > 0;) {
      // A true lane is -1, so subtracting it sets the lowest bit.
      const auto letter = hn::LoadU(tag, letters + stripe * stride + at);
      bits = hn::Sub(hn::Add(bits, bits), hn::VecFromMask(tag, test(letter)));
    }
    const auto narrow = hn::DemoteTo(byte_tag, hn::BitCast(hn::RebindToSigned<Letters>(), bits));
    hn::StoreU(narrow, byte_tag, &out[at]);
    seen = hn::Or(seen, bits);
  }
  return any_set(tag, seen);
}

// Structs rather than lambdas, which would not inherit the instruction set.
struct IsLetter {
  hn::Vec<Letters> wanted;
  HWY_INLINE auto operator()(hn::Vec<Letters> letter) const { return hn::Eq(letter, wanted); }
};

struct IsInRange {
  hn::Vec<Letters> first, last;
  HWY_INLINE auto operator()(hn::Vec<Letters> letter) const {
    return hn::Eq(letter, hn::Max(first, hn::Min(last, letter)));
  }
};

bool mark_letters(const std::uint16_t* letters, std::size_t stride, std::uint16_t first,
                  std::uint16_t last, std::span<std::uint8_t> out) {
  const auto from = hn::Set(Letters(), first), to = hn::Set(Letters(), last);
  return first == last ? mark_where(letters, stride, out, IsLetter{from})
                       : mark_where(letters, stride, out, IsInRange{from, to});
}

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
constexpr decltype(StripeKernels::mark_bases) mark_bases = nullptr;
#else
/// Bit `kBit` of each byte of `text`, moved to bit `kStripe`.
template <int kBit, int kStripe>
HWY_INLINE WordVector moved_bit(WordVector text) {
  const WordVector mask = hn::Set(Words(), kEveryByte << kStripe);
  if constexpr (kStripe >= kBit) {
    return hn::And(hn::ShiftLeft<kStripe - kBit>(text), mask);
  } else {
    return hn::And(hn::ShiftRight<kBit - kStripe>(text), mask);
  }
}

/// In ASCII, bits 2 and 1 are 00 for A, 01 for C, 11 for G, and 10 for T and U, in either case.
struct BaseBits {
  WordVector low, high;
  WordVector strange;  ///< Not zero, beside the bit for case, if some byte is another.

  template <int kStripe>
  HWY_INLINE void add(const std::uint8_t* bytes, std::size_t stride) {
    // By the low four bits, the base that has them. No byte equals the entry of another index.
    HWY_ALIGN static constexpr std::uint8_t kBases[16] = {1, 'A', 0, 'C', 'T', 'U', 0, 'G'};
    const hn::Repartition<std::uint8_t, Words> tag;
    const WordVector text = load(bytes + kStripe * stride);
    const auto index = hn::And(hn::BitCast(tag, text), hn::Set(tag, 15));
    const auto expected = hn::TableLookupBytes(hn::LoadDup128(tag, kBases), index);
    strange = hn::Or(strange, hn::Xor(text, hn::BitCast(Words(), expected)));
    low = hn::Or(low, moved_bit<1, kStripe>(text));
    high = hn::Or(high, moved_bit<2, kStripe>(text));
    if constexpr (kStripe + 1 < kStripes) add<kStripe + 1>(bytes, stride);
  }
};

bool mark_bases(const char* bases, std::size_t stride, std::size_t size, std::uint8_t* out,
                std::size_t pitch) {
  const WordVector zero = hn::Zero(Words());
  BaseBits bits{zero, zero, zero};
  for (std::size_t next = 0; next < size; next += kBytes) {
    const std::size_t at = std::min(next, size - kBytes);
    bits.low = bits.high = zero;
    bits.add<0>(reinterpret_cast<const std::uint8_t*>(bases) + at, stride);
    store(hn::Not(hn::Or(bits.high, bits.low)), out + at);
    store(hn::AndNot(bits.high, bits.low), out + pitch + at);
    store(hn::And(bits.high, bits.low), out + 2 * pitch + at);
    store(hn::AndNot(bits.low, bits.high), out + 3 * pitch + at);
  }
  return !any_set(Words(), hn::And(bits.strange, hn::Set(Words(), 0xDF * kEveryByte)));
}
#endif

HWY_INLINE WordVector bits_in_words(WordVector words) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  return hn::PopulationCount(words);
#else
  const hn::Repartition<std::uint8_t, Words> bytes;
  return hn::SumsOf8(hn::PopulationCount(hn::BitCast(bytes, words)));
#endif
}

std::uint64_t count(std::span<const std::uint8_t> bytes, std::uint8_t stripes) {
  const Words tag;
  const WordVector mask = hn::Set(tag, stripes * kEveryByte);
  WordVector counts = hn::Zero(tag);
  std::size_t at = 0;
  for (; at + kBytes <= bytes.size(); at += kBytes) {
    counts = hn::Add(counts, bits_in_words(hn::And(load(&bytes[at]), mask)));
  }
  std::uint64_t total = hn::GetLane(hn::SumOfLanes(tag, counts));
  for (; at < bytes.size(); ++at) total += std::popcount<std::uint8_t>(bytes[at] & stripes);
  return total;
}

std::size_t find(std::span<const std::uint8_t> bytes, std::uint8_t stripes, std::uint32_t* out) {
  const hn::CappedTag<std::uint8_t, 64> tag;
  constexpr std::size_t kStep = hn::MaxLanes(tag);
  const auto mask = hn::Set(tag, stripes);
  std::size_t found = 0, at = 0;
  for (; at + kStep <= bytes.size(); at += kStep) {
    const auto hit = hn::Ne(hn::And(hn::LoadU(tag, &bytes[at]), mask), hn::Zero(tag));
    std::uint64_t lanes = 0;
    hn::StoreMaskBits(tag, hit, reinterpret_cast<std::uint8_t*>(&lanes));
    for (; lanes != 0; lanes &= lanes - 1) out[found++] = at + std::countr_zero(lanes);
  }
  for (; at < bytes.size(); ++at) {
    if ((bytes[at] & stripes) != 0) out[found++] = at;
  }
  return found;
}

constexpr StripeKernels kStripeKernels = {greatest, mark_letters, mark_bases, combine, count, find};

}  // namespace
}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

const StripeKernels& stripe_kernels() { return *GRAMATRIX_DISPATCH(kStripeKernels); }

}  // namespace gramatrix::kernels
#endif
