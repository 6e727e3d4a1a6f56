#pragma once

#include <cstdint>
#include <span>

#include "derive/goal.hpp"

namespace gramatrix::derive {

/// Something that a derivation shows, over the letters [start, end). Steps are in preorder: the
/// first child follows its parent, and the next sibling is `size` steps on.
struct Step {
  enum class Kind : std::uint8_t {
    Enclosure,  ///< The sequence `id`, which has letters round a middle. It has no children.
    Rule,       ///< The rule `id`. The first step is the start rule.
    Conjunct,
    Negation,  ///< It has no children.
  };

  Kind kind;
  std::uint32_t id;
  std::uint32_t start;
  std::uint32_t end;
  std::uint32_t size = 1;  ///< Of the subtree, this step included.
  double cost = 0;         ///< Of the subtree.
};

/// Spells out derivations, and keeps its memory from one to the next.
class StepWriter {
 public:
  /// Both must outlive the writer.
  StepWriter(const BinaryForm& form, const Context& context)
      : form_(form),
        context_(context),
        steps_(context, "the derivation"),
        pending_(context, "the derivation") {}

  /// The derivation of `root` that takes `choose(goal)` at each goal, in preorder. Valid until the
  /// next call.
  template <typename Choose>
  std::span<const Step> write(Goal root, Choose choose) {
    steps_.clear();
    pending_.assign(1, root);
    spent_ = 0;
    for (std::uint32_t round = 1; !pending_.empty(); ++round) {
      if (round % 65536 == 0) context_.poll();
      Goal goal = pending_.pop_back();
      // An entry without a part closes the step that its `start` numbers.
      if (goal.part == kNone) {
        steps_[goal.start].size = steps_.size() - goal.start;
        steps_[goal.start].cost += spent_;
      }
      while (goal.part != kNone && enter(goal)) goal = take(goal, choose(goal));
    }
    return {steps_.begin(), steps_.end()};
  }

 private:
  /// Opens the goal's step, if it has one. Returns whether there is a choice to make below it.
  bool enter(Goal goal) {
    const Part& part = form_.part(goal.part);
    if (part.role != Part::Role::Hidden) {
      const Step step{kind_of(part.role), part.rule, goal.start, goal.end, 1, -spent_};
      pending_.push_back({kNone, steps_.push_back(step), 0});
    }
    return part.run == kNone && part.role != Part::Role::Negation;
  }

  /// Returns the first subgoal, and leaves the second for later.
  Goal take(Goal goal, Choice choice) {
    const Way& way = form_.way(choice.way);
    spent_ += way.cost;
    if (way.enclosure != kNone) {
      steps_.push_back({Step::Kind::Enclosure, way.enclosure, goal.start, goal.end});
    }
    const auto [first, second] = subgoals(way, goal, choice.cut);
    if (second.part != kNone) pending_.push_back(second);
    return first;
  }

  static Step::Kind kind_of(Part::Role role) {
    if (role == Part::Role::Rule) return Step::Kind::Rule;
    return role == Part::Role::Conjunct ? Step::Kind::Conjunct : Step::Kind::Negation;
  }

  const BinaryForm& form_;
  const Context& context_;
  CountedVector<Step> steps_;
  CountedVector<Goal> pending_;
  double spent_ = 0;  ///< By the ways taken so far.
};

}  // namespace gramatrix::derive
