#include <algorithm>
#include <utility>

#include "assembly/tangle/reach_table.hpp"

namespace gramatrix::assembly {

/// Works out goals that depend on each other, top down as Earley's algorithm does. A fact is an
/// arrival of a goal, and meets each listener of that goal exactly once.
class ReachTable::Solver {
 public:
  explicit Solver(ReachTable& table)
      : table_(table),
        pattern_(table.pattern_),
        region_(table.region_),
        goals_(table.context_, kName),
        states_(table.context_, kName),
        listeners_(table.context_, kName),
        facts_(table.context_, kName),
        earlier_facts_(table.context_, kName) {}

  /// Stores the goal in the table, with every other that it needs.
  void solve(Symbol symbol, Place from) {
    goal_of(symbol, from);
    while (settle_next()) table_.context_.poll();
    std::vector<Arrival> arrivals;
    for (std::uint32_t goal = 0; goal < goals_.size(); ++goal) {
      arrivals.clear();
      for (std::uint32_t fact = states_[goal].last_fact; fact != kNone; fact = earlier_facts_[fact])
        arrivals.push_back({facts_[fact].b, facts_[fact].c});
      std::ranges::sort(arrivals);
      table_.store(goals_[goal].a, goals_[goal].b, arrivals);
    }
  }

 private:
  struct State {
    std::uint32_t last_fact = kNone;  ///< Of those announced.
    std::uint32_t last_listener = kNone;
    std::uint32_t max_length = 0;
  };

  /// A goal that needs the facts of `symbol` at `place`.
  struct Listener {
    std::uint32_t goal;
    /// Concat: the letters of its first operand, or 0 while it waits for that. Wrap: its first
    /// letter.
    std::uint32_t progress;
    Symbol symbol;
    Place place;
    std::uint32_t earlier = kNone;
  };

  bool settle_next() {
    if (expanded_ < goals_.size()) {
      expand(expanded_++);
    } else if (attached_ < listeners_.size()) {
      attach(attached_++);
    } else if (earlier_facts_.size() < facts_.size()) {
      announce(earlier_facts_.size());
    } else {
      return false;
    }
    return true;
  }

  std::uint32_t goal_of(Symbol symbol, Place place) {
    const auto [goal, is_new] = goals_.insert({symbol, place, 0});
    if (is_new) states_.push_back({.max_length = table_.longest(symbol, place)});
    return goal;
  }

  /// Whether the table has the goal, or can work it out alone.
  bool is_settled(Symbol symbol, Place place) const {
    return !pattern_[symbol].is_recursive || table_.goals_.find({symbol, place, 0}) != kNone;
  }

  void listen(std::uint32_t goal, std::uint32_t progress, Symbol symbol, Place place) {
    if (pattern_[symbol].min_length <= region_.reach(place))
      listeners_.push_back({goal, progress, symbol, place});
  }

  void add_fact(std::uint32_t goal, const Pattern::Part& part, std::uint32_t length, Place end) {
    if (length >= part.min_length && length <= states_[goal].max_length)
      facts_.insert({goal, length, end});
  }

  void expand(std::uint32_t goal) {
    const Pattern::Part& part = pattern_[goals_[goal].a];
    const Place place = goals_[goal].b;
    switch (part.kind) {
      case Pattern::Kind::Wrap:
        for (const Region::Move move : region_.moves(place)) {
          const grammar::Letter first = region_.letter(move.to);
          if (pattern_.opens(part, first)) listen(goal, first, part.operands[0], move.to);
        }
        break;
      case Pattern::Kind::Concat:
        listen(goal, 0, part.operands[0], place);
        break;
      default:
        const bool is_and = part.kind == Pattern::Kind::And;
        for (std::size_t i = 0; i < (is_and ? part.required : part.operands.size()); ++i)
          listen(goal, 0, part.operands[i], place);
    }
  }

  void attach(std::uint32_t number) {
    const Listener listener = listeners_[number];
    if (is_settled(listener.symbol, listener.place)) {
      for (const Arrival arrival : table_.arrivals(listener.symbol, listener.place))
        meet(listener, arrival);
      return;
    }
    State& source = states_[goal_of(listener.symbol, listener.place)];
    listeners_[number].earlier = std::exchange(source.last_listener, number);
    for (std::uint32_t fact = source.last_fact; fact != kNone; fact = earlier_facts_[fact])
      meet(listener, {facts_[fact].b, facts_[fact].c});
  }

  void announce(std::uint32_t number) {
    const Triple fact = facts_[number];
    State& state = states_[fact.a];
    earlier_facts_.push_back(std::exchange(state.last_fact, number));
    for (std::uint32_t at = state.last_listener; at != kNone; at = listeners_[at].earlier)
      meet(listeners_[at], {fact.b, fact.c});
  }

  void meet(Listener listener, Arrival arrival) {
    const std::uint32_t goal = listener.goal;
    const Pattern::Part& part = pattern_[goals_[goal].a];
    switch (part.kind) {
      case Pattern::Kind::Wrap:
        for (const Region::Move move : region_.moves(arrival.end)) {
          const auto first = static_cast<grammar::Letter>(listener.progress);
          if (pattern_.pairs(part, first, region_.letter(move.to)))
            add_fact(goal, part, arrival.length + 2, move.to);
        }
        break;
      case Pattern::Kind::Concat:
        if (listener.progress != 0) {
          add_fact(goal, part, listener.progress + arrival.length, arrival.end);
        } else if (std::uint64_t{arrival.length} + pattern_[part.operands[1]].min_length <=
                   states_[goal].max_length) {
          listen(goal, arrival.length, part.operands[1], arrival.end);
        }
        break;
      default:
        if (part.kind == Pattern::Kind::Or || all_arrive(part, goals_[goal].b, arrival))
          add_fact(goal, part, arrival.length, arrival.end);
    }
  }

  bool all_arrive(const Pattern::Part& part, Place from, Arrival arrival) {
    return std::ranges::all_of(std::span(part.operands).first(part.required), [&](Symbol operand) {
      if (is_settled(operand, from))
        return std::ranges::binary_search(table_.arrivals(operand, from), arrival);
      return facts_.find({goals_.find({operand, from, 0}), arrival.length, arrival.end}) != kNone;
    });
  }

  ReachTable& table_;
  const Pattern& pattern_;
  const Region& region_;
  TripleIndex goals_;            ///< Of (symbol, place, 0).
  CountedVector<State> states_;  ///< By goal.
  CountedVector<Listener> listeners_;
  TripleIndex facts_;  ///< Of (goal, length, end).
  /// For each fact that has been announced, the one before it of the same goal.
  CountedVector<std::uint32_t> earlier_facts_;
  std::uint32_t expanded_ = 0;
  std::uint32_t attached_ = 0;
};

std::uint32_t ReachTable::solve_recursion(Symbol symbol, Place from) {
  Solver(*this).solve(symbol, from);
  return goals_.find({symbol, from, 0});
}

}  // namespace gramatrix::assembly
