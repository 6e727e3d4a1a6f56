#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "grammar/letters.hpp"
#include "support/context.hpp"

namespace gramatrix::forests {

/// One use of an expression in a derivation, over the letters [start, end) of the hit.
///
/// Steps are in preorder: the first child follows its parent, and the next sibling is `size` steps
/// on. A Reference has the rule's body as its child, a Choice the alternative taken, a Repetition
/// each copy, and a Sequence, Conjunction or Cost all of its children. A Negation has none.
struct Step {
  grammar::ExprId expr;
  std::uint32_t start;
  std::uint32_t end;
  std::uint32_t size;  ///< Of the subtree, this step included.
};

/// Finds the derivation of least cost for a hit that a fast engine has found. The cost is the sum
/// over every Op::Cost used, in all conjuncts. Among equals it takes the earliest alternative and
/// the shortest first part.
///
/// It works down from the known span, pruned by the lengths that each part can have, and stops at
/// the first derivation that costs nothing. Keep one for each thread and reuse it.
class HitDeriver {
 public:
  /// Both must outlive the deriver.
  HitDeriver(const grammar::LetterGrammar& grammar, const Context& context);
  HitDeriver(HitDeriver&&) noexcept;
  ~HitDeriver();

  /// The least cost at which the start rule derives all of `letters`, if it does.
  std::optional<std::uint64_t> least_cost(std::span<const grammar::Letter> letters);

  /// The derivation behind the last `least_cost`, which must have found one, and whose letters
  /// must still exist. The first step is the body of the start rule. Valid until the next call.
  std::span<const Step> steps();

 private:
  class Search;
  std::unique_ptr<Search> search_;
};

}  // namespace gramatrix::forests
