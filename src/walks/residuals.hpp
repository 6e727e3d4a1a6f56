#pragma once

#include <cstdint>
#include <vector>

#include "walks/prefix.hpp"

namespace gramatrix::walks {

/// What a pattern still asks of a walk after a prefix: a Boolean formula over the letters to come,
/// like Brzozowski's derivative. Equal formulas get equal numbers, so a search can tell that a
/// prefix is no better than one that has led nowhere.
///
/// A part inside the prefix is a constant, a part after it is a variable, and only a part across
/// its end is taken apart. Invariant: two prefixes of one length with the same formula are
/// completed to a hit by the same letters. The converse need not hold.
class Residuals {
 public:
  using Formula = std::uint32_t;

  Residuals(const Pattern& pattern, Prefix& prefix, const Context& context);

  /// For a hit of `length` letters, which is more than the prefix has.
  Formula of_hit(std::uint32_t length);

  /// The steps that all calls have taken.
  std::uint64_t work() const { return work_; }

 private:
  /// The variables are kSpan, an entry of `ahead_`, and kLetter, a letter set and a position.
  enum Operator : std::uint32_t { kConstant, kSpan, kNot, kAnd, kOr, kLetter };
  static constexpr Formula kFalse = 0;
  static constexpr Formula kTrue = 1;

  Formula intern(Operator op, std::uint32_t a, std::uint32_t b) {
    return formulas_.insert({op, a, b}).first;
  }
  Formula both(Formula a, Formula b);
  Formula negation(Formula a) { return a <= kTrue ? kTrue - a : intern(kNot, a, 0); }

  /// The formula of a part over the letters [at, at + length) of the hit. If it is yet to be worked
  /// out, this queues it and gives a stand-in.
  Formula of(Symbol symbol, std::uint32_t at, std::uint32_t length);
  Formula combine(Symbol symbol, std::uint32_t at, std::uint32_t length);
  Formula either(std::vector<Formula>& formulas);

  const Pattern& pattern_;
  Prefix& prefix_;
  TripleIndex formulas_;  ///< Of (operator, operand, operand).
  TripleIndex ahead_;     ///< Of (symbol, at, length), after the prefix.
  TripleIndex open_;      ///< Likewise, across the end of the present prefix.
  CountedVector<Formula> open_formulas_;
  CountedVector<std::uint32_t> pending_;
  std::uint64_t work_ = 0;
};

}  // namespace gramatrix::walks
