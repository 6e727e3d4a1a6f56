#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

/// Rows with one bit for each position of a text, in order, lowest bit first.
namespace gramatrix::kernels {

/// Rows are worked on in whole multiples of this many words.
inline constexpr std::size_t kRowBlockWords = 16;
inline constexpr unsigned kMostMissing = 3;

/// Its bit i is bit i + `shift` of `words`, where `shift` is below 64.
struct ShiftedRow {
  const std::uint64_t* words;
  unsigned shift;
};

/// True where every `required` row is, and all `wanted` rows but at most `most_missing`.
struct RowTest {
  std::span<const ShiftedRow> required;
  std::span<const ShiftedRow> wanted;
  unsigned most_missing = 0;  ///< Up to kMostMissing.
  bool merges = false;        ///< Bits that are set in the output stay so.
};

/// Reads one word more of each row than it writes. `out` is none of the rows.
void test_rows(const RowTest& test, std::uint64_t* out, std::size_t words);

/// A text of nucleotides, three ways.
struct BaseRows {
  char* letters;                         ///< In lower case, with t for u. May be the text itself.
  std::uint8_t* sets;                    ///< For each letter, its bases: A is bit 0, then C, G, T.
  std::array<std::uint64_t*, 4> planes;  ///< For each base, the letters whose set has it.
};

/// `sets` gives the set of each letter by its low five bits. Other characters have no base.
void classify_bases(std::string_view text, const std::array<std::uint8_t, 32>& sets,
                    const BaseRows& out);

}  // namespace gramatrix::kernels
