#include "forests/paths/shortest_paths.hpp"

#include <fmt/core.h>

namespace gramatrix::forests {

ShortestPaths::ShortestPaths(const graphs::Query& query, std::optional<std::uint64_t> max_length,
                             const Context& context)
    : graph_(query.graph),
      context_(context),
      parser_(query, context),
      max_length_(std::min(max_length.value_or(kEndless), kEndless)),
      may_never_end_(!max_length && query.rules.uses(grammar::Op::Conjunction)),
      path_memory_(context, "a path") {}

void ShortestPaths::widen() {
  constexpr std::size_t kFirstVertices = 4;
  constexpr std::size_t kGrowth = 4;
  if (lister_) listed_below_ = complete_to_ + 1;
  do {
    vertices_ = std::max(kFirstVertices, vertices_ * kGrowth);
    complete_to_ = std::min(parser_.length_for(vertices_).value_or(kEndless), max_length_);
  } while (complete_to_ < listed_below_);
  lister_.reset();
  parse_.emplace(parser_.parse_within(complete_to_));
  const auto identify = [this](std::uint32_t edge) {
    const graphs::Step& step = parser_.edge(edge);
    const std::uint64_t label = std::uint64_t{step.label} << 1 | parser_.is_reversed(step);
    return hash_mix(hash_mix(0, label << 32 | step.to), 1);
  };
  lister_.emplace(parse_->forest, parse_->roots, identify, context_);
  const std::uint64_t least = parse_->roots.empty() ? 0 : *lister_->least_length_left();
  barren_from_ = std::max(barren_from_, std::min(least, complete_to_));
}

std::uint64_t ShortestPaths::length_worth_trying() const {
  if (!may_never_end_ || !lister_->cyclic()) return complete_to_;
  return std::min(complete_to_, barren_from_ + kBarrenLengths);
}

const Path* ShortestPaths::next() {
  if (!lister_) widen();
  while (!is_finished_) {
    const std::uint64_t longest = length_worth_trying();
    if (const auto found = lister_->next(longest)) {
      if (found->length >= listed_below_) return spell(*found);
    } else if (longest < complete_to_ && lister_->least_length_left()) {
      context_.warn(fmt::format(
          "no path longer than {} edges was tried, since a search for one that all conjuncts "
          "match might never end; --max-len sets the bound",
          longest));
      is_finished_ = true;
    } else if (complete_to_ < max_length_) {
      widen();
    } else {
      is_finished_ = true;
    }
  }
  return nullptr;
}

const Path* ShortestPaths::spell(const PathLister::Found& found) {
  if (found.length > kMostItems) {
    throw LimitError(fmt::format("the next path has more than {} edges", kMostItems));
  }
  barren_from_ = std::max(barren_from_, found.length);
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
