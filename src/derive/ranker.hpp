#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "derive/deriver.hpp"
#include "derive/steps.hpp"
#include "support/heap.hpp"

namespace gramatrix::derive {

/// Lists the derivations of a text, cheapest first, each in time about proportional to its size.
///
/// A derivation is told by its detours: the places, in preorder, where it does not take the best
/// choice. Each detour adds a known amount, since all below it is again at its best. So every
/// derivation follows from one that costs no more, by taking the next choice at its last detour or
/// by adding a detour after that (Lawler's method), and a heap puts them in order. Cycles need no
/// care: they only make the list endless.
class Ranker {
 public:
  /// `deriver` has been started on the text. Both must outlive the ranker.
  Ranker(Deriver<Least>& deriver, const Context& context);

  /// Empty after the last. Valid until the next call.
  std::span<const Step> next();

  /// Of the derivation that `next` gave.
  double cost() const { return detours_[current_].cost; }

 private:
  /// The last detour of a derivation. The one of the best derivation has no `earlier`.
  struct Detour {
    double cost;  ///< Of the whole derivation.
    std::uint32_t earlier;
    std::uint32_t place;
    std::uint32_t rank;
  };

  struct Option {
    double excess;  ///< Over the best choice of its goal.
    Choice choice;
  };

  std::span<const Option> options(Goal goal);
  void add_options(Goal goal);
  void propose(std::uint32_t earlier, std::uint32_t place, std::uint32_t rank);
  std::span<const Step> write_current();
  bool is_within_budgets(std::span<const Step> steps) const;

  Deriver<Least>& deriver_;
  const BinaryForm& form_;
  const Context& context_;
  StepWriter writer_;
  CountedVector<Detour> detours_;
  Heap<std::pair<double, std::uint32_t>> queue_;
  std::uint32_t current_ = kNone;
  CountedVector<Goal> places_;  ///< Of the current derivation.

  TripleIndex ranked_;                         ///< The goals whose options are known.
  CountedVector<std::uint32_t> first_option_;  ///< By ranked goal, and one more.
  CountedVector<Option> options_;
};

}  // namespace gramatrix::derive
