#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// Kernels on striped bit vectors. With a stride of W, bit j of byte p stands for position
/// j * W + p. So shifting every position by k is reading k bytes further on, which costs nothing.
namespace gramatrix::kernels {

inline constexpr std::size_t kStripes = 8;

/// The least size of a vector that `mark_letters` and `combine` write.
inline constexpr std::size_t kStripeChunk = 256;

/// An OR of XORs and ANDs of vectors. `operands` holds two for each XOR, then the ANDs with one
/// operand, then those with two, then the longer ones, whose sizes are in `longer`.
struct SumOfProducts {
  const std::uint8_t* const* operands;
  std::size_t xors = 0;
  std::size_t singles = 0;
  std::size_t pairs = 0;
  std::span<const std::uint32_t> longer;
  bool negated = false;
};

/// One instruction set's kernels. Callers fetch them once for a block.
struct StripeKernels {
  std::uint16_t (*greatest)(std::span<const std::uint16_t> letters);

  /// Sets the bits whose letter is from `first` to `last`, and returns whether there are any.
  /// Reads `letters` up to (kStripes - 1) * stride + out.size().
  bool (*mark_letters)(const std::uint16_t* letters, std::size_t stride, std::uint16_t first,
                       std::uint16_t last, std::span<std::uint8_t> out);

  /// Writes `size` bytes for each of A, C, G and T, the first at `out` and the others `pitch`
  /// apart. Reads `bases` as `mark_letters` does. False unless all are those four or U, in either
  /// case. Null where it would be no faster than encoding them.
  bool (*mark_bases)(const char* bases, std::size_t stride, std::size_t size, std::uint8_t* out,
                     std::size_t pitch);

  /// Returns whether any bit is set. `out` must not overlap an operand.
  bool (*combine)(const SumOfProducts& sum, std::span<std::uint8_t> out);

  /// Counts the set bits in the stripes that `stripes` has a bit for.
  std::uint64_t (*count)(std::span<const std::uint8_t> bytes, std::uint8_t stripes);

  /// Writes the index of each byte that has a bit in `stripes`, and returns how many there are.
  std::size_t (*find)(std::span<const std::uint8_t> bytes, std::uint8_t stripes,
                      std::uint32_t* out);
};

const StripeKernels& stripe_kernels();

}  // namespace gramatrix::kernels
