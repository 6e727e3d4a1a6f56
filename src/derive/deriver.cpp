#include "derive/deriver.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "support/assert.hpp"

namespace gramatrix::derive {
namespace {

constexpr std::string_view kSearchMemory = "the search for a derivation";
constexpr std::string_view kNegativeCycle =
    "is on a cycle of negative cost, so no derivation is the cheapest";

/// With no more cuts than this, trying them all is quicker than asking a guide.
constexpr std::uint32_t kFewCuts = 4;

bool has_length(const auto& bounds, Goal goal) {
  return goal.length() >= bounds.min_length && goal.length() <= bounds.max_length;
}

double within_budget(const Part& part, double cost) {
  return cost > part.budget + kCostTolerance ? kInfiniteCost : cost;
}

/// The first way of `part` from `way` on that has a bit in `viable`, or else its `end_way`.
WayId next_viable(const Part& part, std::uint64_t viable, WayId way) {
  const std::uint64_t rest = viable >> std::min(way - part.first_way, BinaryForm::kLastWayBit);
  return rest == 0 ? part.end_way : way + std::countr_zero(rest);
}

}  // namespace

template <typename Weight>
Deriver<Weight>::Deriver(const BinaryForm& form, const Context& context)
    : form_(form),
      context_(context),
      goals_(context, kSearchMemory),
      answers_(context, kSearchMemory),
      frames_(context, kSearchMemory),
      members_(context, kSearchMemory),
      terms_(context, kSearchMemory),
      term_choices_(context, kSearchMemory) {}

template <typename Weight>
void Deriver<Weight>::start(std::span<const Letter> letters, const Guide* guide) {
  if (letters.size() > kMostItems) throw LimitError("the text is too long to derive");
  letters_ = letters;
  guide_ = guide;
  diverging_part_ = kNone;
  goals_.clear();
  answers_.clear();
  frames_.clear();
  members_.clear();
  terms_.clear();
  term_choices_.clear();
}

template <typename Weight>
double Deriver<Weight>::cost(Goal goal) {
  double cost = 0;
  while (!known(goal, cost)) run();
  return cost;
}

template <typename Weight>
Choice Deriver<Weight>::best(Goal goal) {
  if (goal.length() != 0) {
    const Part& part = form_.part(goal.part);
    const std::uint64_t viable = viable_ways(goal);
    if (const WayId way = only_way(part, viable); way != kNone) return {way};
    if (part.shell) return {weigh_shell(part, viable).second};
  }
  const std::uint32_t number = number_of(goal);
  if (answers_[number].member != kSolved) {
    open(number);
    run();
  }
  GRAMATRIX_ASSERT(answers_[number].cost != kInfiniteCost);
  return answers_[number].choice;
}

template <typename Weight>
inline bool Deriver<Weight>::fits(const Way& way, Goal goal) const {
  if (!has_length(way, goal)) return false;
  const grammar::TerminalId* terminal = form_.terminals(way).data();
  for (std::uint32_t at = goal.start; at < goal.start + way.lead; ++at) {
    if (!form_.takes(*terminal++, letters_[at])) return false;
  }
  for (std::uint32_t at = goal.end - way.trail; at < goal.end; ++at) {
    if (!form_.takes(*terminal++, letters_[at])) return false;
  }
  return true;
}

template <typename Weight>
Cuts Deriver<Weight>::cuts(const Way& way, Goal goal) const {
  if (!fits(way, goal)) return {};
  if (way.second == kNone || !way.is_row()) return {1};
  const Part &first = form_.part(way.first), &second = form_.part(way.second);
  const std::uint32_t start = goal.start + way.lead, length = goal.end - way.trail - start;
  if (length < second.min_length) return {};
  const std::uint32_t least =
      std::max(first.min_length, length - std::min(length, second.max_length));
  const std::uint32_t most = std::min(first.max_length, length - second.min_length);
  if (least > most) return {};
  if (guide_ != nullptr && most - least >= kFewCuts) {
    if (const auto meetings = guide_->meetings(way, start, start + length)) {
      return {static_cast<std::uint32_t>(meetings->size()), start, meetings->data()};
    }
  }
  return {most - least + 1, least};
}

template <typename Weight>
inline std::uint64_t Deriver<Weight>::viable_ways(Goal goal) const {
  if (goal.length() == 0) return ~std::uint64_t{0};
  return form_.viable_ways(goal.part, letters_[goal.start], letters_[goal.end - 1]);
}

/// The one viable way, if it needs no search, or else kNone. A recursive part is always searched,
/// or else the same long descent could be made from many places.
template <typename Weight>
inline WayId Deriver<Weight>::only_way(const Part& part, std::uint64_t viable) const {
  if (part.is_recursive || part.budget != kInfiniteCost) return kNone;
  const auto bit = static_cast<std::uint32_t>(std::countr_zero(viable));
  if (bit >= BinaryForm::kLastWayBit || (viable & (viable - 1)) != 0) return kNone;
  const Way& way = form_.way(part.first_way + bit);
  return way.is_row() && way.second == kNone ? part.first_way + bit : kNone;
}

/// The cost of the viable ways together, and the first of the cheapest.
template <typename Weight>
inline std::pair<double, WayId> Deriver<Weight>::weigh_shell(const Part& part,
                                                             std::uint64_t viable) const {
  double sum = kInfiniteCost;
  WayId cheapest = kNone;
  for (; viable != 0; viable &= viable - 1) {
    const WayId way = part.first_way + std::countr_zero(viable);
    if (form_.way(way).cost < sum) cheapest = way;
    sum = Weight::plus(sum, form_.way(way).cost);
  }
  return {sum, cheapest};
}

template <typename Weight>
inline bool Deriver<Weight>::is_run(const Part& part, Goal goal) const {
  const auto is_taken = [&](Letter letter) { return form_.takes(part.run, letter); };
  return form_.takes_any(part.run) ||
         std::ranges::all_of(letters_.subspan(goal.start, goal.length()), is_taken);
}

template <typename Weight>
inline typename Deriver<Weight>::Descent Deriver<Weight>::descend(Goal goal) const {
  double cost = 0;
  while (goal.part != kNone) {
    const Part& part = form_.part(goal.part);
    if (!has_length(part, goal)) return {kInfiniteCost};
    if (part.run != kNone) return {is_run(part, goal) ? cost : kInfiniteCost};
    if (goal.length() == 0) break;
    const std::uint64_t viable = viable_ways(goal);
    if (viable == 0) return {kInfiniteCost};
    // The next goal does not depend on the letters, so the processor can run ahead down a helix.
    if (const std::optional<Shell>& shell = part.shell) {
      if (!Weight::kPicksOne || !shell->is_free) cost += weigh_shell(part, viable).first;
      goal = {shell->inner, goal.start + shell->lead, goal.end - shell->trail};
      continue;
    }
    const WayId way = only_way(part, viable);
    if (way == kNone) break;
    if (!fits(form_.way(way), goal)) return {kInfiniteCost};
    cost += form_.way(way).cost;
    goal = subgoals(form_.way(way), goal, 0).first;
  }
  return {cost, goal};
}

/// Gives the cost of `goal`, or else opens a frame for what it waits on and returns false.
template <typename Weight>
bool Deriver<Weight>::known(Goal goal, double& cost) {
  if (guide_ != nullptr && goal.length() != 0) {
    if (const std::optional<double> told = guide_->cost(goal)) {
      cost = within_budget(form_.part(goal.part), *told);
      return true;
    }
  }
  const auto [above, rest] = descend(goal);
  if (rest.part == kNone) {
    cost = above;
    return true;
  }
  const std::uint32_t number = number_of(rest);
  if (answers_[number].member != kSolved) {
    open(number);
    return false;
  }
  cost = above + answers_[number].cost;
  return true;
}

template <typename Weight>
std::uint32_t Deriver<Weight>::number_of(Goal goal) {
  // The empty word costs the same everywhere.
  if (goal.length() == 0) goal.start = goal.end = 0;
  const auto [number, is_new] = goals_.insert({goal.part, goal.start, goal.end});
  if (is_new) answers_.push_back({});
  return number;
}

template <typename Weight>
void Deriver<Weight>::open(std::uint32_t number) {
  open(number, members_.size(), terms_.size());
}

template <typename Weight>
inline void Deriver<Weight>::open(std::uint32_t number, std::uint32_t first_member,
                                  std::uint32_t first_term) {
  GRAMATRIX_ASSERT(answers_[number].member == kUnsolved);
  const Goal goal{goals_[number].a, goals_[number].b, goals_[number].c};
  const Part& part = form_.part(goal.part);
  const std::uint64_t viable = viable_ways(goal);
  frames_.push_back({.goal = goal,
                     .number = number,
                     .viable = viable,
                     .way = next_viable(part, viable, part.first_way),
                     .cost = kInfiniteCost,
                     .member = members_.size(),
                     .first_member = first_member,
                     .first_term = first_term});
  if (part.cycle != kNone) answers_[number].member = members_.push_back(number);
}

template <typename Weight>
void Deriver<Weight>::run() {
  while (!frames_.empty()) {
    if (++rounds_ % 4096 == 0) context_.poll();
    if (advance(frames_.back())) finish(frames_.back());
  }
}

/// Whether nothing that costs `floor` or more can be the frame's answer.
template <typename Weight>
inline bool Deriver<Weight>::is_hopeless(const Frame& frame, double floor) const {
  if (!Weight::kPicksOne) return floor == kInfiniteCost;
  return within_budget(form_.part(frame.goal.part), floor) >= frame.cost;
}

/// Returns false if it now waits for a new frame, in which case `frame` may have moved.
template <typename Weight>
bool Deriver<Weight>::advance(Frame& frame) {
  const Part& part = form_.part(frame.goal.part);
  for (; frame.way < part.end_way; frame.way = next_viable(part, frame.viable, frame.way + 1)) {
    const Way& way = form_.way(frame.way);
    if (!has_length(way, frame.goal) || is_hopeless(frame, way.floor)) continue;
    const Cuts tries = cuts(way, frame.goal);
    for (; frame.next_cut < tries.count && !is_hopeless(frame, way.floor); ++frame.next_cut) {
      if (!try_cut(frame, way, tries[frame.next_cut])) return false;
    }
    frame.next_cut = 0;
    if (is_hopeless(frame, part.floor)) break;
  }
  return true;
}

template <typename Weight>
inline bool Deriver<Weight>::try_cut(Frame& frame, const Way& way, std::uint32_t cut) {
  auto [first, second] = subgoals(way, frame.goal, cut);
  if (Weight::kPicksOne && way.kind == Way::Kind::OptionalCopy && way.lead == 0 &&
      first.length() == 0 && times(way.cost, form_.part(first.part).floor) >= 0) {
    return true;  // An empty copy that gains nothing only makes the derivation longer.
  }
  // The shorter side is the quicker to refute.
  if (second.part != kNone && second.length() < first.length()) std::swap(first, second);
  Term term{frame.member - frame.first_member, way.cost};
  if (first.part != kNone && !add_operand(frame, first, term)) return false;
  if (way.kind == Way::Kind::Negation) term.cost = term.cost == kInfiniteCost ? 0 : kInfiniteCost;
  if (second.part != kNone) {
    const double floor = term.first == kNone ? form_.part(second.part).floor : kDivergent;
    if (is_hopeless(frame, times(term.cost, floor))) return true;
    if (!add_operand(frame, second, term)) return false;
  }
  if (term.cost != kInfiniteCost) offer(frame, term, {frame.way, cut});
  return true;
}

template <typename Weight>
inline void Deriver<Weight>::offer(Frame& frame, const Term& term, Choice choice) {
  double cost = term.cost;
  if (term.first != kNone) {
    terms_.push_back(term);
    term_choices_.push_back(choice);
    if (!Weight::kPicksOne) return;
    // What the other members have found so far is a derivation already, and may end the search.
    for (const std::uint32_t unknown : {term.first, term.second}) {
      if (unknown != kNone) cost += answers_[members_[frame.first_member + unknown]].cost;
    }
  }
  if (is_hopeless(frame, cost)) return;
  frame.cost = Weight::plus(frame.cost, cost);
  frame.choice = choice;
}

/// Multiplies `term` by the cost of `operand`, or by its unknown if it is on the frame's cycle.
template <typename Weight>
inline bool Deriver<Weight>::add_operand(Frame& frame, Goal operand, Term& term) {
  const Part& part = form_.part(operand.part);
  double cost = 0;
  if (part.cycle == kNone || part.cycle != form_.part(frame.goal.part).cycle ||
      operand.length() != frame.goal.length() || !has_length(part, operand)) {
    if (!known(operand, cost)) return false;
  } else if (const std::uint32_t number = number_of(operand); answers_[number].member == kSolved) {
    cost = answers_[number].cost;
  } else if (answers_[number].member == kUnsolved) {
    open(number, frame.first_member, frame.first_term);
    return false;
  } else {
    const std::uint32_t member = answers_[number].member;
    GRAMATRIX_ASSERT(member >= frame.first_member);
    (term.first == kNone ? term.first : term.second) = member - frame.first_member;
  }
  term.cost = times(term.cost, cost);
  return true;
}

template <typename Weight>
void Deriver<Weight>::finish(Frame& frame) {
  Answer& answer = answers_[frame.number];
  answer.cost = frame.cost;
  answer.choice = frame.choice;
  if (frame.member == frame.first_member) {
    const bool is_final = members_.size() <= frame.first_member + 1 &&
                          (terms_.size() == frame.first_term ||
                           is_hopeless(frame, form_.part(frame.goal.part).floor));
    if (is_final) {
      answer.member = kSolved;
    } else {
      solve_cycle(frame);
    }
    members_.truncate(frame.first_member);
    terms_.truncate(frame.first_term);
    term_choices_.truncate(frame.first_term);
  }
  frames_.pop_back();
}

template <typename Weight>
void Deriver<Weight>::solve_cycle(const Frame& frame) {
  const std::span<const std::uint32_t> members(members_.begin() + frame.first_member,
                                               members_.end());
  const std::span<const Term> terms(terms_.begin() + frame.first_term, terms_.end());
  std::vector<double> costs, budgets;
  for (const std::uint32_t number : members) {
    costs.push_back(answers_[number].cost);
    budgets.push_back(form_.part(goals_[number].a).budget);
  }
  if constexpr (Weight::kPicksOne) {
    const auto lowered_by = solve_least(costs, budgets, terms, context_);
    if (!lowered_by) form_.fail(frame.goal.part, kNegativeCycle);
    for (std::size_t i = 0; i < members.size(); ++i) {
      const std::uint32_t term = (*lowered_by)[i];
      if (term != kNone) answers_[members[i]].choice = term_choices_[frame.first_term + term];
    }
  } else {
    costs = solve_inside(std::move(costs), terms, context_);
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    answers_[members[i]].cost = costs[i];
    answers_[members[i]].member = kSolved;
    if (costs[i] == kDivergent && diverging_part_ == kNone) diverging_part_ = frame.goal.part;
  }
}

template class Deriver<Least>;
template class Deriver<Inside>;

void require_no_negative_cycle(const BinaryForm& form, const Context& context) {
  Deriver<Least> deriver(form, context);
  std::vector<Term> terms;
  for (PartId id = 0; id < form.size(); ++id) {
    const Part& part = form.part(id);
    // Only a recursion that can lower a cost has no floor.
    if (part.cycle == kNone || part.floor != kDivergent || part.min_length == kNone) continue;
    const auto add = [&](const Way& way, PartId whole, PartId empty) {
      if (whole == kNone || form.part(whole).cycle != part.cycle) return;
      const double cost = empty == kNone ? way.cost : way.cost + deriver.cost({empty, 0, 0});
      if (cost != kInfiniteCost && way.min_length != kNone) terms.push_back({id, cost, whole});
    };
    for (const Way& way : form.ways(id)) {
      if (!way.is_row() || way.lead + way.trail != 0) continue;
      add(way, way.first, way.second);
      add(way, way.second, way.first);
    }
  }
  if (terms.empty()) return;
  for (const Term& term : eliminate<Least>(form.size(), terms, context)) {
    if (term.cost == kDivergent) form.fail(term.unknown, kNegativeCycle);
  }
}

}  // namespace gramatrix::derive
