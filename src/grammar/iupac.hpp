#pragma once

#include <string>
#include <string_view>

namespace gramatrix::grammar {

/// The IUPAC nucleotide code for each set of bases. Bit 0 is A, then C, G and T.
inline constexpr std::string_view kIupacCodes = "-ACMGRSVTWYHKDBN";

/// The set of bases that a code stands for, in either case; U is T. 0 if it is no code.
constexpr unsigned bases_of(char32_t code) {
  if (code >= 'a' && code <= 'z') code -= 'a' - 'A';
  if (code == 'U') code = 'T';
  if (code < 'A' || code > 'Z') return 0;
  const std::size_t bases = kIupacCodes.find(static_cast<char>(code));
  return bases == std::string_view::npos ? 0 : static_cast<unsigned>(bases);
}

constexpr unsigned complement_bases(unsigned bases) {
  return (bases & 1) << 3 | (bases & 2) << 1 | (bases & 4) >> 1 | (bases & 8) >> 3;
}

/// The complement of each of the 256 bytes, as `append_reverse_complement` takes it for `bases`.
const char* complements_for(std::string_view bases);

/// Keeps the case, and characters that are no code. A pairs with U if `bases` has a U.
void append_reverse_complement(std::string& out, std::string_view bases);

}  // namespace gramatrix::grammar
