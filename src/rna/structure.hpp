#pragma once

#include <span>
#include <string>
#include <vector>

#include "derive/steps.hpp"
#include "gramatrix/hit.hpp"
#include "grammar/letters.hpp"

namespace gramatrix::rna {

/// `partner` has the 3' base of each pair at the place of its 5' base, and 0 elsewhere. Each pair,
/// from 5' to 3', gets the first kind of bracket in which it crosses no other.
std::string dot_bracket(const std::vector<std::uint32_t>& partner);

/// Reads base pairs and named parts off the derivations of one grammar. Threads may share it.
///
/// A sequence `x s y` pairs the letters x and y if it is an alternative of a metarule, or if
/// another alternative beside it has the same middle, as in `A s U | G s C`.
class StructureReader {
 public:
  /// `grammar` must outlive the reader. `part_names` are those of `grammar::Rules`.
  StructureReader(const grammar::LetterGrammar& grammar, std::span<const std::string> part_names);

  /// In dot-bracket form.
  std::string structure(std::span<const derive::Step> steps,
                        std::span<const grammar::Letter> letters) const;

  std::vector<Annotation::Part> parts(std::span<const derive::Step> steps) const;

 private:
  bool pairs(const derive::Step& step, std::span<const grammar::Letter> letters) const;

  const grammar::LetterGrammar& grammar_;
  enum class Pairing : std::uint8_t { Never, Always, IfNatural };
  std::vector<Pairing> pairing_;  ///< By expression.
  std::vector<bool> is_part_;     ///< By rule.
  bool may_cross_;                ///< Only conjuncts can give a base two partners, or cross pairs.
};

}  // namespace gramatrix::rna
