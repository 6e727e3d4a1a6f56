#include "forests/paths/shortest_paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "forests/paths/pumping.hpp"

namespace gramatrix::forests {

ShortestPaths::ShortestPaths(std::unique_ptr<PathParser> parser, bool is_conjunctive,
                             const PathFilter& filter, const Context& context)
    : parser_(std::move(parser)),
      filter_(filter),
      context_(context),
      max_rank_(filter.max_rank(parser_->order())),
      is_bounded_(filter.max_length || filter.simple),
      may_never_end_(is_conjunctive && !is_bounded_),
      listed_(context, kPathSearch),
      buffer_(parser_->graph(), context) {}

bool ShortestPaths::has_whole_forest() const {
  return parse_->missing_from == grammar::kInfiniteCost || parse_->missing_from > max_rank_;
}

void ShortestPaths::widen_forest() {
  constexpr std::uint64_t kFirstEffort = 1 << 12;
  constexpr std::uint64_t kGrowth = 4;
  const double least = parse_ ? parse_->missing_from : 0;
  const std::uint64_t effort = parse_ ? parse_->steps * kGrowth : kFirstEffort;
  lister_.reset();
  parse_.reset();
  parse_.emplace(parser_->parse_within({least, max_rank_}, effort));
}

void ShortestPaths::start_listing() {
  lister_.emplace(*parse_, *parser_, filter_, context_);
  const double least = lister_->least_rank_left().value_or(0);
  barren_from_ = std::max(barren_from_, std::min(least, parse_->missing_from - 1));
}

/// Those below it.
double ShortestPaths::ranks_worth_trying() const {
  const bool gives_up = may_never_end_ && lister_->cyclic();
  return std::min(parse_->missing_from, (gives_up ? barren_from_ + kBarrenLengths : max_rank_) + 1);
}

bool ShortestPaths::is_new(const PathLister::Found& found) {
  const Triple key = filter_.each_pair
                         ? Triple{found.from, found.to, 0}
                         : Triple{found.from, static_cast<std::uint32_t>(found.fingerprint),
                                  static_cast<std::uint32_t>(found.fingerprint >> 32)};
  return has_whole_forest() ? listed_.find(key) == kNone : listed_.insert(key).second;
}

std::optional<PathLister::Found> ShortestPaths::find_next() {
  if (!parse_) widen_forest();
  while (!is_finished_) {
    if (!lister_) start_listing();
    const double bound = ranks_worth_trying();
    if (const auto found = lister_->next(bound)) {
      barren_from_ = std::max(barren_from_, found->distance.rank);
      if (is_new(*found)) return found;
    } else if (may_never_end_ && bound < parse_->missing_from && lister_->least_rank_left()) {
      context_.warn(fmt::format(
          "no path longer than {:.0f} edges was tried, since a search for one that all conjuncts "
          "match might never end; --max-len sets the bound",
          bound - 1));
      is_finished_ = true;
    } else if (has_whole_forest()) {
      is_finished_ = true;
    } else {
      widen_forest();
    }
  }
  return std::nullopt;
}

const Path* ShortestPaths::next() {
  const std::optional<PathLister::Found> found = find_next();
  if (!found) return nullptr;
  lister_->spell(*found, buffer_);
  return &buffer_.path();
}

std::string ShortestPaths::count() {
  do {
    widen_forest();
    if (is_bounded_ || filter_.each_pair || !can_pump(parse_->forest, parse_->roots, context_))
      continue;
    if (!may_never_end_) return "infinite";
    throw InputError(
        "with '&' on a graph with cycles, there is no telling whether the paths ever end; "
        "give --max-len");
  } while (!has_whole_forest());
  std::uint64_t count = 0;
  while (find_next()) ++count;
  return std::to_string(count);
}

}  // namespace gramatrix::forests
