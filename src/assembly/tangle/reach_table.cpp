#include "assembly/tangle/reach_table.hpp"

#include <algorithm>
#include <utility>

namespace gramatrix::assembly {
namespace {

using forests::kNone;
constexpr std::string_view kTableName = "reachability in a tangle (a lower --max-len needs less)";

}  // namespace

/// Works top down, as Earley's algorithm does. A goal is a part at a place, and a fact is an
/// arrival of a goal. Each fact meets each listener of its goal exactly once.
class ReachTable::Solver {
 public:
  Solver(const Pattern& pattern, const Region& region, forests::TripleIndex& goals,
         const Context& context)
      : pattern_(pattern),
        region_(region),
        context_(context),
        goals_(goals),
        states_(context, kTableName),
        listeners_(context, kTableName),
        facts_(context, kTableName),
        earlier_facts_(context, kTableName) {}

  void solve(Place starts) {
    for (Place start = 0; start < starts; ++start) {
      goal_of(pattern_.root(), start);
      while (settle_next()) context_.poll();
    }
  }

  void write(graphs::CountedVector<std::uint32_t>& firsts,
             graphs::CountedVector<Arrival>& arrivals) const {
    arrivals.resize(facts_.size());
    std::uint32_t count = 0;
    for (const State& state : states_) {
      const std::uint32_t first = count;
      firsts.push_back(first);
      for (std::uint32_t fact = state.last_fact; fact != kNone; fact = earlier_facts_[fact])
        arrivals[count++] = {facts_[fact].b, facts_[fact].c};
      if (count != first) std::sort(&arrivals[first], &arrivals[first] + (count - first));
    }
    firsts.push_back(count);
  }

 private:
  struct State {
    std::uint32_t last_fact = kNone;  ///< Of those announced.
    std::uint32_t last_listener = kNone;
    std::uint32_t max_length = 0;
  };

  /// A goal that needs the facts of another.
  struct Listener {
    std::uint32_t goal;
    /// Concat: the letters of its first operand, or 0 while it waits for that. Wrap: its first
    /// letter.
    std::uint32_t progress;
    std::uint32_t source;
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
    if (is_new) {
      states_.push_back(
          {.max_length = std::min(pattern_[symbol].max_length, region_.reach(place))});
    }
    return goal;
  }

  void listen(std::uint32_t goal, std::uint32_t progress, Symbol symbol, Place place) {
    if (pattern_[symbol].min_length > region_.reach(place)) return;
    listeners_.push_back({goal, progress, goal_of(symbol, place)});
  }

  void add_fact(std::uint32_t goal, const Pattern::Part& part, std::uint32_t length, Place end) {
    if (length >= part.min_length && length <= states_[goal].max_length)
      facts_.insert({goal, length, end});
  }

  void expand(std::uint32_t goal) {
    const Pattern::Part& part = pattern_[goals_[goal].a];
    const Place place = goals_[goal].b;
    switch (part.kind) {
      case Pattern::Kind::Letters:
        for (const Region::Move move : region_.moves(place)) {
          if (pattern_.takes(part, region_.letter(move.to))) add_fact(goal, part, 1, move.to);
        }
        break;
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
    State& source = states_[listener.source];
    listeners_[number].earlier = std::exchange(source.last_listener, number);
    for (std::uint32_t fact = source.last_fact; fact != kNone; fact = earlier_facts_[fact])
      meet(listener, {facts_[fact].b, facts_[fact].c});
  }

  void announce(std::uint32_t number) {
    const forests::Triple fact = facts_[number];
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

  bool all_arrive(const Pattern::Part& part, Place from, Arrival arrival) const {
    return std::ranges::all_of(std::span(part.operands).first(part.required), [&](Symbol operand) {
      return facts_.find({goals_.find({operand, from, 0}), arrival.length, arrival.end}) != kNone;
    });
  }

  const Pattern& pattern_;
  const Region& region_;
  const Context& context_;
  forests::TripleIndex& goals_;
  graphs::CountedVector<State> states_;  ///< By goal.
  graphs::CountedVector<Listener> listeners_;
  forests::TripleIndex facts_;  ///< Of (goal, length, end).
  /// For each fact that has been announced, the one before it of the same goal.
  graphs::CountedVector<std::uint32_t> earlier_facts_;
  std::uint32_t expanded_ = 0;
  std::uint32_t attached_ = 0;
};

ReachTable::ReachTable(const Pattern& pattern, const Region& region, Place starts,
                       const Context& context)
    : goals_(context, kTableName),
      first_arrivals_(context, kTableName),
      arrivals_(context, kTableName) {
  Solver solver(pattern, region, goals_, context);
  solver.solve(starts);
  solver.write(first_arrivals_, arrivals_);
}

std::span<const Arrival> ReachTable::arrivals(Symbol symbol, Place from) const {
  const std::uint32_t goal = goals_.find({symbol, from, 0});
  if (goal == kNone) return {};
  return {arrivals_.begin() + first_arrivals_[goal], arrivals_.begin() + first_arrivals_[goal + 1]};
}

const Arrival* ReachTable::find(Symbol symbol, Place from, Arrival arrival) const {
  const std::span<const Arrival> all = arrivals(symbol, from);
  const auto at = std::ranges::lower_bound(all, arrival);
  return at != all.end() && *at == arrival ? &*at : nullptr;
}

}  // namespace gramatrix::assembly
