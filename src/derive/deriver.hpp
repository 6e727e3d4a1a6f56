#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "derive/equations.hpp"
#include "derive/goal.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::derive {

/// The cuts to try for one way of one goal, in ascending order.
struct Cuts {
  std::uint32_t count = 0;
  std::uint32_t base = 0;                   ///< The first cut, or what `meetings` count from.
  const std::uint32_t* meetings = nullptr;  ///< Null if the cuts follow one another.

  std::uint32_t operator[](std::uint32_t i) const {
    return meetings != nullptr ? meetings[i] - base : base + i;
  }
};

/// Finds the cost of a text in some weight, from the top down. Keep one for each thread.
///
/// A goal that its lengths and its end letters leave only one part to go on with is simply
/// replaced by that part: a helix costs two table look-ups a pair. Any other goal is searched
/// once and remembered. `Least` stops at the part's floor, skips what cannot beat the best so far,
/// and honours budgets. Among equals it takes the earliest way and the shortest first part.
///
/// Goals on one span whose parts share a `Part::cycle` may depend on each other. Each is searched
/// once all the same, noting such uses as terms of equations, which are solved when the first of
/// them ends. Invariant: any other goal is solved before its cost is used.
template <typename Weight>
class Deriver {
 public:
  /// Both must outlive the deriver.
  Deriver(const BinaryForm& form, const Context& context);

  /// Turns to another text. It and the guide must last while it is derived.
  void start(std::span<const Letter> letters, const Guide* guide = nullptr);

  const BinaryForm& form() const { return form_; }
  Goal whole_text() const {
    return {BinaryForm::kRoot, 0, static_cast<std::uint32_t>(letters_.size())};
  }

  /// Infinite if there is no derivation. `Inside` may give `kDivergent`; `Least` throws an
  /// InputError instead.
  double cost(Goal goal);

  /// For `Least` and a goal of finite cost: how its cheapest derivation starts.
  Choice best(Goal goal);

  /// None if the way's lengths or letters do not fit the goal.
  Cuts cuts(const Way& way, Goal goal) const;

  /// A part on a cycle whose sum diverged, if any has.
  PartId diverging_part() const { return diverging_part_; }

 private:
  static constexpr std::uint32_t kUnsolved = kNone - 1;
  static constexpr std::uint32_t kSolved = kNone;

  struct Answer {
    double cost = kInfiniteCost;  ///< On an unsolved cycle, only what its own search found.
    Choice choice;
    std::uint32_t member = kUnsolved;  ///< Its place in `members_`, or one of the two states.
  };

  /// The search of one goal. The frames of one cycle share `first_member` and `first_term`.
  struct Frame {
    Goal goal;
    std::uint32_t number;  ///< Of the goal.
    std::uint64_t viable;
    WayId way;
    std::uint32_t next_cut;
    double cost;
    Choice choice;
    std::uint32_t member;
    std::uint32_t first_member;
    std::uint32_t first_term;
  };

  /// A goal costs `cost` plus that of `rest`, which needs a search, unless it has no part.
  struct Descent {
    double cost;
    Goal rest = {kNone, 0, 0};
  };

  bool fits(const Way& way, Goal goal) const;
  std::uint64_t viable_ways(Goal goal) const;
  WayId only_way(const Part& part, std::uint64_t viable) const;
  std::pair<double, WayId> weigh_shell(const Part& part, std::uint64_t viable) const;
  bool is_run(const Part& part, Goal goal) const;
  Descent descend(Goal goal) const;
  bool known(Goal goal, double& cost);
  std::uint32_t number_of(Goal goal);

  void open(std::uint32_t number);
  void open(std::uint32_t number, std::uint32_t first_member, std::uint32_t first_term);
  void run();
  bool advance(Frame& frame);
  bool try_cut(Frame& frame, const Way& way, std::uint32_t cut);
  bool add_operand(Frame& frame, Goal operand, Term& term);
  void offer(Frame& frame, const Term& term, Choice choice);
  bool is_hopeless(const Frame& frame, double floor) const;
  void finish(Frame& frame);
  void solve_cycle(const Frame& frame);

  const BinaryForm& form_;
  const Context& context_;
  std::span<const Letter> letters_;
  const Guide* guide_ = nullptr;
  PartId diverging_part_ = kNone;
  std::uint32_t rounds_ = 0;

  TripleIndex goals_;
  CountedVector<Answer> answers_;  ///< By the number of the goal.
  CountedVector<Frame> frames_;
  /// These three are stacks, with a stretch for each cycle that is being searched.
  CountedVector<std::uint32_t> members_;
  CountedVector<Term> terms_;
  CountedVector<Choice> term_choices_;
};

extern template class Deriver<Least>;
extern template class Deriver<Inside>;

/// Throws an InputError if some rule derives itself, and no letter, at a negative cost.
void require_no_negative_cycle(const BinaryForm& form, const Context& context);

}  // namespace gramatrix::derive
