#pragma once

#include "notations/descriptors/rnamotif_syntax.hpp"

namespace gramatrix::notations::descriptors {

/// RNAMotif's `seq`: a regular expression without alternatives, unanchored unless it says so.
class SequencePattern {
 public:
  /// Takes any strand.
  SequencePattern() = default;
  SequencePattern(const Value& seq, std::uint32_t mismatches);

  std::uint32_t min_length() const { return min_; }

  /// kUnbounded unless both ends are anchored and nothing repeats without bound.
  std::uint32_t max_length() const { return at_start_ && at_end_ ? max_ : kUnbounded; }

  /// The strands of `min` to `max` letters that hold the pattern.
  Piece compile(Pieces& pieces, std::uint32_t min, std::uint32_t max) const;

 private:
  struct Atom {
    Bases bases = 0;
    bool negated = false;
    std::uint32_t min = 1;
    std::uint32_t max = 1;
  };

  static Atom read_letters(std::string_view& text, const Location& where);
  static void read_repetition(std::string_view& text, Atom& atom, const Location& where);
  ExprId core(Pieces& pieces, std::uint32_t slack) const;

  std::vector<Atom> atoms_;
  std::uint32_t mismatches_ = 0;
  std::uint32_t min_ = 0;
  std::uint32_t max_ = 0;
  bool at_start_ = true;
  bool at_end_ = false;
};

}  // namespace gramatrix::notations::descriptors
