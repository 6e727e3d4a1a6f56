#include "derive/ranker.hpp"

#include <algorithm>
#include <vector>

#include "support/assert.hpp"

namespace gramatrix::derive {
namespace {

constexpr std::string_view kRankingMemory = "ranking the derivations";

}  // namespace

Ranker::Ranker(Deriver<Least>& deriver, const Context& context)
    : deriver_(deriver),
      form_(deriver.form()),
      context_(context),
      writer_(form_, context),
      detours_(context, kRankingMemory),
      queue_(context, kRankingMemory),
      places_(context, kRankingMemory),
      ranked_(context, kRankingMemory),
      first_option_(context, kRankingMemory, 1, 0),
      options_(context, kRankingMemory) {
  const double least = deriver.cost(deriver.whole_text());
  if (least != kInfiniteCost) queue_.push({least, detours_.push_back({least, kNone, 0, 0})});
}

std::span<const Step> Ranker::next() {
  // Followers are found only now, so that the best derivation alone costs no ranking.
  if (current_ != kNone) {
    const Detour last = detours_[current_];
    const bool is_best = last.earlier == kNone;
    if (!is_best) propose(last.earlier, last.place, last.rank + 1);
    for (std::uint32_t place = is_best ? 0 : last.place + 1; place < places_.size(); ++place) {
      propose(current_, place, 1);
    }
  }
  while (!queue_.empty()) {
    context_.poll();
    current_ = queue_.pop().second;
    // Its followers only add to the rules around the last detour, so they are over budget too.
    if (const std::span<const Step> steps = write_current(); is_within_budgets(steps)) return steps;
  }
  current_ = kNone;
  return {};
}

void Ranker::propose(std::uint32_t earlier, std::uint32_t place, std::uint32_t rank) {
  const std::span<const Option> all = options(places_[place]);
  if (rank >= all.size()) return;
  const double cost = detours_[earlier].cost + all[rank].excess;
  queue_.push({cost, detours_.push_back({cost, earlier, place, rank})});
}

std::span<const Step> Ranker::write_current() {
  std::vector<Detour> ahead;
  for (Detour detour = detours_[current_]; detour.earlier != kNone;
       detour = detours_[detour.earlier]) {
    ahead.push_back(detour);
  }
  places_.clear();
  return writer_.write(deriver_.whole_text(), [&](Goal goal) {
    const std::uint32_t place = places_.push_back(goal);
    if (ahead.empty() || ahead.back().place != place) return deriver_.best(goal);
    const std::uint32_t rank = ahead.back().rank;
    ahead.pop_back();
    return options(goal)[rank].choice;
  });
}

bool Ranker::is_within_budgets(std::span<const Step> steps) const {
  return std::ranges::none_of(steps, [&](const Step& step) {
    return step.kind == Step::Kind::Rule &&
           step.cost > form_.grammar().rules.rules[step.id].max_cost + kCostTolerance;
  });
}

std::span<const Ranker::Option> Ranker::options(Goal goal) {
  const auto [number, is_new] = ranked_.insert({goal.part, goal.start, goal.end});
  if (is_new) add_options(goal);
  return {options_.data() + first_option_[number], options_.data() + first_option_[number + 1]};
}

void Ranker::add_options(Goal goal) {
  context_.poll();
  const auto cost_of = [&](Goal operand) {
    return operand.part == kNone ? 0 : deriver_.cost(operand);
  };
  const Choice best = deriver_.best(goal);
  const std::uint32_t first = options_.push_back({kInfiniteCost, best});
  for (WayId id = form_.part(goal.part).first_way; id < form_.part(goal.part).end_way; ++id) {
    const Way& way = form_.way(id);
    const Cuts cuts = deriver_.cuts(way, goal);
    for (std::uint32_t i = 0; i < cuts.count; ++i) {
      const auto [left, right] = subgoals(way, goal, cuts[i]);
      double cost = way.cost + cost_of(left);
      if (cost != kInfiniteCost) cost += cost_of(right);
      if (Choice{id, cuts[i]} == best) {
        options_[first].excess = cost;
      } else if (cost != kInfiniteCost) {
        options_.push_back({cost, {id, cuts[i]}});
      }
    }
  }
  const double least = options_[first].excess;
  GRAMATRIX_ASSERT(least != kInfiniteCost);
  const std::span<Option> all(&options_[first], options_.end());
  for (Option& option : all) option.excess = std::max(option.excess - least, 0.0);
  std::ranges::stable_sort(all, {}, &Option::excess);
  first_option_.push_back(options_.size());
}

}  // namespace gramatrix::derive
