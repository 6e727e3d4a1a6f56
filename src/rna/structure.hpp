#pragma once

#include <span>
#include <string>
#include <vector>

#include "forests/hit_deriver.hpp"
#include "gramatrix/hit.hpp"
#include "grammar/letters.hpp"

namespace gramatrix::rna {

/// Reads base pairs and named parts off the derivations of one grammar. Threads may share it.
///
/// A sequence `x s y` pairs the letters x and y if it is an alternative of a metarule, or if
/// another alternative beside it has the same middle, as in `A s U | G s C`.
class StructureReader {
 public:
  /// `grammar` must outlive the reader. `part_names` are those of `grammar::Rules`.
  StructureReader(const grammar::LetterGrammar& grammar, std::span<const std::string> part_names);

  Annotation read(std::span<const forests::Step> steps,
                  std::span<const grammar::Letter> letters) const;

 private:
  bool pairs(const forests::Step& step, std::span<const grammar::Letter> letters) const;
  std::vector<Annotation::Part> parts(std::span<const forests::Step> steps) const;

  const grammar::LetterGrammar& grammar_;
  std::vector<bool> is_pair_;  ///< By expression.
  std::vector<bool> is_part_;  ///< By rule.
};

}  // namespace gramatrix::rna
