#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// A regular expression as RNAMotif has them: that of `ed`, so without alternatives, and unanchored
/// unless it says so. On sequences it reads lower-case letters, with t for u.
struct StrandPattern {
  using Characters = std::bitset<256>;

  struct Atom {
    enum class Kind : std::uint8_t {
      Character,   ///< One of `characters`.
      GroupStart,  ///< `\(`
      GroupEnd,    ///< `\)`
      GroupAgain,  ///< `\1`: what the group matched.
    };
    Kind kind = Kind::Character;
    Characters characters;
    std::uint32_t group = 0;
    std::uint32_t min = 1;
    std::uint32_t max = 1;  ///< May be kUnbounded.

    /// Bounds on the letters that it takes; `longest` may be kUnbounded.
    std::uint32_t shortest() const { return kind == Kind::Character ? min : 0; }
    std::uint32_t longest() const;
    /// The bases among `characters`, as `bases_of` gives them.
    unsigned bases() const;
    bool takes_only_bases() const;
  };

  std::vector<Atom> atoms;
  bool at_start = false;
  bool at_end = false;
  std::uint32_t mismatches = 0;

  /// The lengths of the stretch that the atoms match; `longest` may be kUnbounded.
  std::uint32_t shortest() const;
  std::uint32_t longest() const;

  /// The mismatches of the leftmost match in `text`, or nothing if it has none.
  std::optional<std::uint32_t> match(std::string_view text) const;
};

/// With `iupac`, a nucleotide code in either case stands for its bases. Fails at `where`.
StrandPattern parse_strand_pattern(std::string_view text, bool iupac, const Location& where);

/// The lower-case letters of a set of bases.
StrandPattern::Characters characters_of(unsigned bases);

}  // namespace gramatrix::grammar
