#pragma once

#include <cstdint>
#include <utility>
#include <variant>

#include "support/assert.hpp"
#include "support/triple_index.hpp"

namespace gramatrix {

/// The least fixed point of rules that derive facts from facts, by tabulation.
///
/// A goal is a symbol at a place, and collects facts. A listener waits on a goal. Goals, listeners
/// and facts are each stored in their order of arrival, so each store is its own queue. Invariants:
/// - Each goal is expanded once, and each distinct fact is announced once.
/// - A listener meets each fact of its goal exactly once: when the later of the two is taken up.
template <typename Listener = std::monostate>
class WorkList {
 public:
  using Goal = std::uint32_t;  ///< Numbered from 0.

  struct Fact {
    Goal goal;
    std::uint32_t end;         ///< The place at which the goal's symbol ends.
    std::uint32_t length = 0;  ///< For a solver that counts letters.
  };

  /// `what` completes "not enough memory for ...".
  WorkList(const Context& context, std::string_view what)
      : context_(context),
        goals_(context, what),
        lists_(context, what),
        listeners_(context, what),
        facts_(context, what),
        earlier_facts_(context, what) {}

  /// Adds the goal if it is new.
  Goal goal(std::uint32_t symbol, std::uint32_t place) {
    const auto [number, is_new] = goals_.insert({symbol, place, 0});
    if (is_new) lists_.push_back({});
    return number;
  }

  /// The goal, or else kNone, which `has` and `each_fact` take for a goal without facts.
  Goal find(std::uint32_t symbol, std::uint32_t place) const {
    return goals_.find({symbol, place, 0});
  }

  std::uint32_t goal_count() const { return goals_.size(); }
  std::uint32_t symbol(Goal goal) const { return goals_[goal].a; }
  std::uint32_t place(Goal goal) const { return goals_[goal].b; }

  void add(Fact fact) {
    GRAMATRIX_ASSERT(fact.goal < goal_count());
    facts_.insert({fact.goal, fact.end, fact.length});
  }
  bool has(Fact fact) const { return facts_.find({fact.goal, fact.end, fact.length}) != kNone; }

  void listen(Goal goal, Listener listener) {
    GRAMATRIX_ASSERT(goal < goal_count());
    listeners_.push_back({listener, goal});
  }

  /// Calls `visit(fact)` for the facts of `goal` that have been announced. `visit` may add more.
  template <typename Visit>
  void each_fact(Goal goal, Visit visit) const {
    if (goal == kNone) return;
    for (auto at = lists_[goal].last_fact; at != kNone; at = earlier_facts_[at]) visit(fact(at));
  }

  /// Calls `expand(goal)`, `announce(fact)` and `meet(listener, fact)` until they add nothing new.
  template <typename Expand, typename Announce, typename Meet>
  void run(Expand expand, Announce announce, Meet meet) {
    for (std::uint32_t turn = 0;; ++turn) {
      if (turn % kPollEvery == 0) context_.poll();
      if (expanded_ < goals_.size()) {
        expand(expanded_++);
      } else if (attached_ < listeners_.size()) {
        attach(attached_++, meet);
      } else if (earlier_facts_.size() < facts_.size()) {
        announce(link_next_fact(meet));
      } else {
        return;
      }
    }
  }

  /// For a solver whose goals need no expanding, and that has no listeners.
  template <typename Announce>
  void run(Announce announce) {
    run([](Goal) {}, announce, [](const Listener&, Fact) {});
  }

 private:
  static constexpr std::uint32_t kPollEvery = 64;

  /// Of those that have been taken up.
  struct Lists {
    std::uint32_t last_fact = kNone;
    std::uint32_t last_listener = kNone;
  };

  struct Waiting {
    Listener listener;
    Goal goal;
    std::uint32_t earlier = kNone;
  };

  Fact fact(std::uint32_t number) const {
    const Triple key = facts_[number];
    return {key.a, key.b, key.c};
  }

  template <typename Meet>
  void attach(std::uint32_t number, Meet& meet) {
    const Waiting waiting = listeners_[number];
    listeners_[number].earlier = std::exchange(lists_[waiting.goal].last_listener, number);
    each_fact(waiting.goal, [&](Fact known) { meet(waiting.listener, known); });
  }

  template <typename Meet>
  Fact link_next_fact(Meet& meet) {
    const std::uint32_t number = earlier_facts_.size();
    const Fact next = fact(number);
    earlier_facts_.push_back(std::exchange(lists_[next.goal].last_fact, number));
    for (auto at = lists_[next.goal].last_listener; at != kNone; at = listeners_[at].earlier) {
      meet(Listener(listeners_[at].listener), next);  // A copy, since `meet` may add listeners.
    }
    return next;
  }

  const Context& context_;
  TripleIndex goals_;
  CountedVector<Lists> lists_;  ///< By goal.
  CountedVector<Waiting> listeners_;
  TripleIndex facts_;
  /// For each fact that has been announced, the one before it of the same goal.
  CountedVector<std::uint32_t> earlier_facts_;
  std::uint32_t expanded_ = 0;
  std::uint32_t attached_ = 0;
};

}  // namespace gramatrix
