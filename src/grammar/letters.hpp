#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "gramatrix/options.hpp"
#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// A letter as engines see it: a small code for a class of input characters, or for a token.
using Letter = std::uint16_t;

/// Sorted, without repeats.
using LetterSet = std::vector<Letter>;

/// Maps the characters or tokens of the input to letters.
///
/// DNA: A, C, G, T (or U) are 0 to 3, in either case. Other characters follow: one letter for all,
/// or one for each ambiguity code too when those may match. Protein: A to Z are 0 to 25, in either
/// case, then `*`. Text and tokens: a letter for each class that the grammar tells apart. In each
/// alphabet, `other()` is the last letter, which only `.` matches.
struct LetterCodes {
  Alphabet alphabet = Alphabet::Text;
  std::uint32_t size = 1;
  /// Letters below this are the usual ones (for DNA, the four bases), worth specialising for.
  std::uint32_t usual = 1;

  std::vector<Letter> by_byte;         ///< 256 entries. For text it holds for ASCII only.
  std::vector<Letter> complements;     ///< DNA only.
  std::vector<char32_t> range_starts;  ///< Text: ascending from 0; the ranges cover Unicode.
  std::vector<Letter> range_letters;
  std::unordered_map<std::string, Letter> by_token;

  Letter other() const { return static_cast<Letter>(size - 1); }
  Letter of_code_point(char32_t code_point) const;
  Letter of_token(std::string_view token) const;

  /// The letters of `text`: one a byte (DNA, protein), a code point (text) or a word between
  /// white space (tokens). `offsets`, if given, receives the byte at which each letter starts.
  std::vector<Letter> encode(std::string_view text,
                             std::vector<std::size_t>* offsets = nullptr) const;
};

/// A grammar bound to an alphabet: each terminal is one position that takes a set of letters.
struct LetterGrammar {
  Rules rules;
  std::vector<LetterSet> letters;  ///< By TerminalId.
  LetterCodes codes;
};

/// Whether every terminal is made of IUPAC nucleotide codes.
bool is_nucleotide_grammar(const Rules& rules);

/// Splits literals into letters and resolves the terminals; `alphabet` is not `Auto`. With
/// `ambiguous_match`, an ambiguous base in the input matches each terminal that it could be.
/// Throws an InputError for a terminal that the alphabet lacks, such as a misspelt rule name.
LetterGrammar bind_letters(const Rules& rules, Alphabet alphabet, bool ambiguous_match = false);

/// The DNA grammar that matches a text exactly when `grammar` matches its reverse complement.
LetterGrammar reverse_complement(const LetterGrammar& grammar);

}  // namespace gramatrix::grammar
