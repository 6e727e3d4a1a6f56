#include <algorithm>

#include "support/work_list.hpp"
#include "walks/reach_table.hpp"

namespace gramatrix::walks {

/// Works out goals that depend on each other, top down as Earley's algorithm does. A fact is an
/// arrival of a goal. Invariants:
/// - A goal is either in the table, complete, or in the work list, and never in both.
/// - A fact is no shorter than its part allows, and no longer than the region has room for.
class ReachTable::Solver {
 public:
  explicit Solver(ReachTable& table)
      : table_(table),
        pattern_(table.pattern_),
        region_(table.region_),
        work_(table.context_, kName) {}

  /// Stores the goal in the table, with every other that it needs.
  void solve(Symbol symbol, Place from) {
    work_.goal(symbol, from);
    work_.run([&](Goal goal) { expand(goal); }, [](Fact) {},
              [&](Listener listener, Fact fact) {
                meet(listener, {fact.length, fact.end});
              });
    std::vector<Arrival> arrivals;
    for (Goal goal = 0; goal < work_.goal_count(); ++goal) {
      GRAMATRIX_ASSERT(!is_settled(work_.symbol(goal), work_.place(goal)));
      arrivals.clear();
      work_.each_fact(goal, [&](Fact fact) { arrivals.push_back({fact.length, fact.end}); });
      std::ranges::sort(arrivals);
      table_.store(work_.symbol(goal), work_.place(goal), arrivals);
    }
  }

 private:
  using Goal = WorkList<>::Goal;

  /// A goal that needs the arrivals of one of its operands.
  struct Listener {
    Goal goal;
    /// Concat: the letters of its first operand, or 0 while it waits for that. Wrap: its first
    /// letter.
    std::uint32_t progress;
    std::uint32_t max_length;  ///< Of the goal.
  };
  using Fact = WorkList<Listener>::Fact;

  /// Whether the table has the goal, or can work it out alone.
  bool is_settled(Symbol symbol, Place place) const {
    return !pattern_[symbol].is_recursive || table_.goals_.find({symbol, place, 0}) != kNone;
  }

  /// It calls itself through `meet` at most once, for the second operand of a Concat.
  void listen(Listener listener, Symbol symbol, Place place) {
    if (pattern_[symbol].min_length > region_.reach(place)) return;
    if (!is_settled(symbol, place)) return work_.listen(work_.goal(symbol, place), listener);
    for (const Arrival arrival : table_.arrivals(symbol, place)) meet(listener, arrival);
  }

  void expand(Goal goal) {
    const Pattern::Part& part = pattern_[work_.symbol(goal)];
    const Place place = work_.place(goal);
    const std::uint32_t most = table_.longest(work_.symbol(goal), place);
    switch (part.kind) {
      case Pattern::Kind::Wrap:
        for (const Region::Move move : region_.moves(place)) {
          const grammar::Letter first = region_.letter(move.to);
          if (pattern_.opens(part, first)) listen({goal, first, most}, part.operands[0], move.to);
        }
        break;
      case Pattern::Kind::Concat:
        listen({goal, 0, most}, part.operands[0], place);
        break;
      default:
        const bool is_and = part.kind == Pattern::Kind::And;
        for (std::size_t i = 0; i < (is_and ? part.required : part.operands.size()); ++i)
          listen({goal, 0, most}, part.operands[i], place);
    }
  }

  void meet(Listener listener, Arrival arrival) {
    const Goal goal = listener.goal;
    const Pattern::Part& part = pattern_[work_.symbol(goal)];
    const auto add_fact = [&](std::uint32_t length, Place end) {
      if (length >= part.min_length && length <= listener.max_length)
        work_.add({goal, end, length});
    };
    switch (part.kind) {
      case Pattern::Kind::Wrap:
        for (const Region::Move move : region_.moves(arrival.end)) {
          const auto first = static_cast<grammar::Letter>(listener.progress);
          if (pattern_.pairs(part, first, region_.letter(move.to)))
            add_fact(arrival.length + 2, move.to);
        }
        break;
      case Pattern::Kind::Concat:
        GRAMATRIX_ASSERT(arrival.length > 0);
        if (listener.progress != 0) {
          add_fact(listener.progress + arrival.length, arrival.end);
        } else if (std::uint64_t{arrival.length} + pattern_[part.operands[1]].min_length <=
                   listener.max_length) {
          listen({goal, arrival.length, listener.max_length}, part.operands[1], arrival.end);
        }
        break;
      default:
        if (part.kind == Pattern::Kind::Or || all_arrive(part, work_.place(goal), arrival))
          add_fact(arrival.length, arrival.end);
    }
  }

  bool all_arrive(const Pattern::Part& part, Place from, Arrival arrival) {
    return std::ranges::all_of(std::span(part.operands).first(part.required), [&](Symbol operand) {
      if (is_settled(operand, from))
        return std::ranges::binary_search(table_.arrivals(operand, from), arrival);
      return work_.has({work_.find(operand, from), arrival.end, arrival.length});
    });
  }

  ReachTable& table_;
  const Pattern& pattern_;
  const Region& region_;
  WorkList<Listener> work_;
};

std::uint32_t ReachTable::solve_recursion(Symbol symbol, Place from) {
  Solver(*this).solve(symbol, from);
  return goals_.find({symbol, from, 0});
}

}  // namespace gramatrix::walks
