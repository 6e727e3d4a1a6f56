#include "plan/paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "forests/paths/first_paths.hpp"
#include "forests/paths/graph_parser.hpp"
#include "forests/paths/least_costs.hpp"
#include "forests/paths/shortest_paths.hpp"
#include "graphs/edges/mutual_refinement.hpp"
#include "graphs/edges/used_edges.hpp"
#include "graphs/rewrites/bracket_form.hpp"

namespace gramatrix::plan {
namespace {

using forests::CostAutomaton;
using forests::CostParser;
using forests::PathFilter;
using forests::PathSource;

void require_costs(const graphs::Query& query, const Context& context) {
  if (query.rules.uses(grammar::Op::Conjunction)) {
    throw InputError(
        "costs on a graph need a context-free grammar: the conjuncts of '&' may take different "
        "paths, which have no one cost");
  }
  if (context.options().algorithm != "auto") {
    throw InputError(
        fmt::format("the algorithm '{}' finds no costs on a graph", context.options().algorithm));
  }
  if (!query.graph.weighted() && !query.rules.uses(grammar::Op::Cost)) {
    context.warn(
        "neither the graph nor the grammar has costs, so every path costs 0; --weights reads "
        "those of the edges, and '.@1' counts an edge");
  }
}

/// A search by rank takes each source apart, so it starts from the side that has far fewer ends.
bool starts_from_targets(const graphs::Query& query) {
  const std::size_t sources = query.sources ? query.sources->size() : query.graph.vertex_count();
  return query.targets && 2 * query.targets->size() <= sources;
}

/// The paths of a mirrored query, turned round.
class TurnedPaths : public PathSource {
 public:
  TurnedPaths(std::unique_ptr<PathSource> mirrored, const Context& context)
      : mirrored_(std::move(mirrored)), memory_(context, "a path") {}

  std::string count() override { return mirrored_->count(); }

  const Path* next() override {
    const Path* const backwards = mirrored_->next();
    if (backwards == nullptr) return nullptr;
    memory_.resize(std::max(memory_.bytes(), backwards->steps.size() * sizeof(PathStep)));
    path_ = *backwards;
    for (PathStep& step : path_.steps) {
      std::swap(step.to, path_.from);
      step.reversed = !step.reversed;
    }
    std::ranges::reverse(path_.steps);
    return &path_;
  }

 private:
  std::unique_ptr<PathSource> mirrored_;
  Reservation memory_;
  Path path_;
};

bool is_same_path(const Path& one, const Path& other) {
  const auto parts = [](const PathStep& step) {
    return std::tie(step.to, step.reversed, step.label);
  };
  return one.from == other.from && std::ranges::equal(one.steps, other.steps, {}, parts, parts);
}

bool passes(const Path& path, const PathFilter& filter) {
  if (filter.max_length && path.steps.size() > *filter.max_length) return false;
  if (!filter.simple) return true;
  std::vector<Vertex> vertices = {path.from};
  for (const PathStep& step : path.steps) vertices.push_back(step.to);
  std::ranges::sort(vertices);
  return std::ranges::adjacent_find(vertices) == vertices.end();
}

/// The paths of one pair. Often only the first is wanted, or there is none, which a witness tells
/// at a fraction of the cost of a list. So the list is made only for what follows it.
class WitnessThenList : public PathSource {
 public:
  using MakeList = std::function<std::unique_ptr<PathSource>()>;

  WitnessThenList(std::unique_ptr<PathSource> search, MakeList make_list, const PathFilter& filter)
      : search_(std::move(search)), make_list_(std::move(make_list)), filter_(filter) {}

  std::string count() override { return search_->next() == nullptr ? "0" : make_list_()->count(); }

  const Path* next() override {
    if (search_) {
      const Path* const found = search_->next();
      if (found == nullptr) return nullptr;
      if (passes(*found, filter_)) witness_ = *found;
      search_.reset();
      if (witness_) return &*witness_;
    }
    if (witness_ && filter_.each_pair) return nullptr;
    if (!list_) list_ = make_list_();
    const Path* const path = list_->next();
    return path != nullptr && witness_ && is_same_path(*path, *witness_) ? list_->next() : path;
  }

 private:
  std::unique_ptr<PathSource> search_;  ///< Until it has found the witness.
  MakeList make_list_;
  PathFilter filter_;
  std::optional<Path> witness_;  ///< If it was listed.
  std::unique_ptr<PathSource> list_;
};

std::unique_ptr<PathSource> search_paths(const graphs::Query& query, PathOrder order,
                                         const PathFilter& filter, const Context& context) {
  const auto make_list = [query, order, filter, &context] {
    return std::make_unique<forests::ShortestPaths>(
        std::make_unique<CostParser>(query, order, CostAutomaton::Use::Lists, context), false,
        filter, context);
  };
  const auto is_one = [](const graphs::Selection& ends) { return ends && ends->size() == 1; };
  const bool is_one_pair = is_one(query.sources) && is_one(query.targets);
  const bool firsts_suffice =
      filter.each_pair && !filter.simple && (!filter.max_length || order == PathOrder::Length);
  if (!is_one_pair && !firsts_suffice) return make_list();
  auto parser = std::make_unique<CostParser>(query, order, CostAutomaton::Use::FirstPaths, context);
  if (parser->has_negative_ranks()) return make_list();
  // The search tries alone for a small part of the time that it took to read the graph.
  constexpr std::uint64_t kEdgesPerFact = 16;
  std::optional<forests::FirstPaths::Guide> guide;
  if (is_one_pair)
    guide.emplace(forests::FirstPaths::Guide{query, query.graph.edge_count() / kEdgesPerFact});
  auto firsts = std::make_unique<forests::FirstPaths>(std::move(parser), filter.max_rank(order),
                                                      std::move(guide), context);
  if (firsts_suffice) return firsts;
  return std::make_unique<WitnessThenList>(std::move(firsts), make_list, filter);
}

}  // namespace

std::unique_ptr<PathSource> list_paths(const graphs::Query& query, const PathOptions& options,
                                       const Context& context) {
  const PathFilter filter{options.max_length, options.simple, options.each_pair};
  if (options.order == PathOrder::Cost) require_costs(query, context);
  const bool is_conjunctive = query.rules.uses(grammar::Op::Conjunction);
  if (is_conjunctive || context.options().algorithm != "auto") {
    return std::make_unique<forests::ShortestPaths>(
        std::make_unique<forests::GraphParser>(query, forests::Derivations::Some, context),
        is_conjunctive, filter, context);
  }
  if (!starts_from_targets(query)) return search_paths(query, options.order, filter, context);
  // With several sources, nothing is left that refers to these rules.
  const grammar::Rules rules = graphs::mirrored(query.rules);
  const graphs::Query mirrored{rules, query.graph, query.targets, query.sources};
  return std::make_unique<TurnedPaths>(search_paths(mirrored, options.order, filter, context),
                                       context);
}

void least_costs(const graphs::Query& query, const Context& context, const PairCostSink& sink) {
  require_costs(query, context);
  if (!starts_from_targets(query)) return forests::find_least_costs(query, context, sink);
  const grammar::Rules rules = graphs::mirrored(query.rules);
  CountedVector<PairCost> pairs(context, "the list of pairs");
  forests::find_least_costs({rules, query.graph, query.targets, query.sources}, context,
                            [&](std::span<const PairCost> batch) {
                              for (const PairCost& pair : batch)
                                pairs.push_back({pair.to, pair.from, pair.cost});
                            });
  std::ranges::sort(pairs, {}, [](const PairCost& pair) { return std::pair(pair.from, pair.to); });
  if (!pairs.empty()) sink(pairs);
}

std::vector<LabelledEdge> matching_edges(const graphs::Query& query, bool refine,
                                         const Context& context) {
  if (const std::string& name = context.options().algorithm; name != "auto" && name != "matrix") {
    throw InputError(
        fmt::format("the algorithm '{}' does not tell which edges it used; 'matrix' does", name));
  }
  if (query.rules.uses(grammar::Op::Conjunction)) {
    context.warn(
        "on a graph, conjuncts may take different paths: an edge is reported even if no single "
        "path through it matches them all");
  }
  return refine ? graphs::refined_edges(query, context) : graphs::used_edges(query, context);
}

}  // namespace gramatrix::plan
