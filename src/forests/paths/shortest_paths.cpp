#include "forests/paths/shortest_paths.hpp"

#include <fmt/core.h>

#include "forests/paths/pumping.hpp"

namespace gramatrix::forests {

ShortestPaths::ShortestPaths(const graphs::Query& query, std::optional<std::uint64_t> max_length,
                             const Context& context)
    : graph_(query.graph),
      context_(context),
      parser_(query, Derivations::Some, context),
      max_length_(std::min(max_length.value_or(kEndless), kEndless)),
      may_never_end_(!max_length && query.rules.uses(grammar::Op::Conjunction)),
      path_memory_(context, "a path") {}

void ShortestPaths::widen_forest() {
  constexpr std::uint64_t kFirstEffort = 1 << 12;
  constexpr std::uint64_t kGrowth = 4;
  const std::uint64_t least = parse_ ? parse_->complete_to + 1 : 0;
  const std::uint64_t effort = parse_ ? parse_->steps * kGrowth : kFirstEffort;
  lister_.reset();
  parse_.reset();
  parse_.emplace(parser_.parse_within({least, max_length_}, effort));
  parse_->complete_to = std::min(parse_->complete_to, max_length_);
}

void ShortestPaths::start_listing() {
  const auto identify = [this](std::uint32_t edge) {
    const graphs::Step& step = parser_.edge(edge);
    const std::uint64_t label = std::uint64_t{step.label} << 1 | parser_.is_reversed(step);
    return hash_mix(hash_mix(0, label << 32 | step.to), 1);
  };
  lister_.emplace(parse_->forest, parse_->roots, identify, context_);
  const std::uint64_t least = parse_->roots.empty() ? 0 : *lister_->least_length_left();
  barren_from_ = std::max(barren_from_, std::min(least, parse_->complete_to));
}

std::uint64_t ShortestPaths::length_worth_trying() const {
  if (!may_never_end_ || !lister_->cyclic()) return parse_->complete_to;
  return std::min(parse_->complete_to, barren_from_ + kBarrenLengths);
}

std::optional<PathLister::Found> ShortestPaths::find_next() {
  if (!parse_) widen_forest();
  while (!is_finished_) {
    if (!lister_) start_listing();
    const std::uint64_t longest = length_worth_trying();
    if (const auto found = lister_->next(longest)) {
      barren_from_ = std::max(barren_from_, found->length);
      if (found->length >= listed_below_) return found;
    } else if (longest < parse_->complete_to && lister_->least_length_left()) {
      context_.warn(fmt::format(
          "no path longer than {} edges was tried, since a search for one that all conjuncts "
          "match might never end; --max-len sets the bound",
          longest));
      is_finished_ = true;
    } else if (parse_->complete_to < max_length_) {
      listed_below_ = parse_->complete_to + 1;
      widen_forest();
    } else {
      is_finished_ = true;
    }
  }
  return std::nullopt;
}

const Path* ShortestPaths::next() {
  const std::optional<PathLister::Found> found = find_next();
  return found ? spell(*found) : nullptr;
}

std::string ShortestPaths::count() {
  do {
    widen_forest();
    if (max_length_ < kEndless || !can_pump(parse_->forest, parse_->roots, context_)) continue;
    if (!may_never_end_) return "infinite";
    throw InputError(
        "with '&' on a graph with cycles, there is no telling whether the paths ever end; "
        "give --max-len");
  } while (parse_->complete_to < max_length_);
  std::uint64_t count = 0;
  while (find_next()) ++count;
  return std::to_string(count);
}

const Path* ShortestPaths::spell(const PathLister::Found& found) {
  if (found.length > kMostItems) {
    throw LimitError(fmt::format("the next path has more than {} edges", kMostItems));
  }
  path_memory_.resize(found.length * sizeof(PathStep));
  path_.from = found.from;
  path_.steps.clear();
  path_.steps.reserve(found.length);
  lister_->for_each_edge(found.path, [&](std::uint32_t edge) {
    const graphs::Step& step = parser_.edge(edge);
    path_.steps.push_back({graph_.labels()[step.label], parser_.is_reversed(step), step.to});
  });
  return &path_;
}

}  // namespace gramatrix::forests
