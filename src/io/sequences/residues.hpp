#pragma once

#include <cstddef>
#include <string_view>

#include "gramatrix/sequences.hpp"

namespace gramatrix::io {

/// What the letters of sequences show themselves to be.
enum class Residues {
  Unknown,     ///< There are none to go by.
  Bases,       ///< Four in five, or more, are A, C, G, T, U or N.
  AminoAcids,  ///< Fewer are, and some letter is no nucleotide code.
  Either,      ///< Every letter is a nucleotide code, but most are ambiguous ones.
  Other,       ///< Some character is in neither alphabet.
};

constexpr bool is_gap(char character) {
  return character == '-' || character == '.' || character == '~';
}

/// Whether a sequence of DNA or protein may hold `character`, although it is no letter.
constexpr bool is_sequence_mark(char character) {
  return is_gap(character) || character == '*' || character == '?' || character == '=';
}

class ResidueCount {
 public:
  /// Layout and marks are passed over.
  void add(std::string_view text);

  std::size_t letters() const { return letters_; }
  Residues kind() const;

 private:
  std::size_t letters_ = 0;
  std::size_t bases_ = 0;
  std::size_t amino_acids_ = 0;  ///< Those that are no nucleotide code.
  bool has_other_ = false;
};

/// Counts the first few thousand residues in `head`, the start of a text file in `format`.
ResidueCount sample_residues(std::string_view head, InputFormat format);

/// Whether `line` has letters, nearly all of them A, C, G, T, U or N, and else only layout.
bool looks_like_bases(std::string_view line);

}  // namespace gramatrix::io
