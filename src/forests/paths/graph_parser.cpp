#include "forests/paths/graph_parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "graphs/indices.hpp"
#include "support/text.hpp"

namespace gramatrix::forests {
namespace {

GeneralParser graph_parser_named(const std::string& name) {
  if (name == "auto" || name == "gll") return parse_gll;
  if (name == "glr") return parse_glr;
  throw InputError(fmt::format("unknown algorithm '{}' for paths{}", name,
                               suggestion(name, graph_parser_names())));
}

/// Breadth-first search. `for_each_next(vertex, visit)` lists the neighbours.
template <typename ForEachNext>
CountedVector<std::uint32_t> hops_from(std::span<const Vertex> starts, Vertex vertex_count,
                                       ForEachNext for_each_next, const Context& context) {
  CountedVector<std::uint32_t> hops(context, kPathSearch, vertex_count, kNone);
  CountedVector<Vertex> queue(context, kPathSearch);
  const auto visit = [&](Vertex vertex, std::uint32_t count) {
    if (hops[vertex] != kNone) return;
    hops[vertex] = count;
    queue.push_back(vertex);
  };
  for (const Vertex start : starts) visit(start, 0);
  for (std::uint32_t i = 0; i < queue.size(); ++i) {
    const Vertex vertex = queue[i];
    for_each_next(vertex, [&](Vertex next) { visit(next, hops[vertex] + 1); });
  }
  return hops;
}

/// Only for the vertices that the sources reach, which may be few.
CountedVector<std::uint32_t> hops_to_targets(const graphs::Steps& steps,
                                             std::span<const Vertex> sources,
                                             const graphs::Selection& targets,
                                             const Context& context) {
  if (!targets) return {context, kPathSearch};
  struct Arrival {
    Vertex from;
    std::uint32_t next;
  };
  CountedVector<Arrival> arrivals(context, kPathSearch);
  CountedVector<std::uint32_t> last_arrival(context, kPathSearch, steps.vertex_count(), kNone);
  const auto forwards = [&](Vertex vertex, auto visit) {
    for (const graphs::Step& step : steps.from(vertex)) {
      last_arrival[step.to] = arrivals.push_back({vertex, last_arrival[step.to]});
      visit(step.to);
    }
  };
  const auto backwards = [&](Vertex vertex, auto visit) {
    for (auto at = last_arrival[vertex]; at != kNone; at = arrivals[at].next) {
      visit(arrivals[at].from);
    }
  };
  hops_from(sources, steps.vertex_count(), forwards, context);
  return hops_from(*targets, steps.vertex_count(), backwards, context);
}

}  // namespace

std::vector<std::string> graph_parser_names() { return {"gll", "glr"}; }

GraphParser::GraphParser(const graphs::Query& query, Derivations derivations,
                         const Context& context)
    : graph_(query.graph),
      context_(context),
      parser_(graph_parser_named(context.options().algorithm)),
      rules_(rules_for(derivations, graphs::expand_indices(query.rules, query.graph))),
      machine_(rules_),
      steps_(rules_, query.graph, context),
      sources_(graphs::selected_vertices(query.sources, steps_.vertex_count())),
      hops_(hops_to_targets(steps_, sources_, query.targets, context)) {
  if (!hops_.empty())
    std::erase_if(sources_, [&](Vertex source) { return hops_[source] == kNone; });
}

GraphParse GraphParser::parse_within(Ranks ranks, std::uint64_t effort) const {
  const auto length_of = [](double rank) {
    return static_cast<std::uint64_t>(std::min(rank, static_cast<double>(kEndless)));
  };
  const Task::Lengths lengths{length_of(ranks.least), length_of(ranks.most)};
  return parse_with({.machine = machine_, .effort = effort, .path_lengths = lengths});
}

Leaf GraphParser::leaf(std::uint32_t number) const {
  const graphs::Step& step = numbered_edge(steps_, number);
  return {step.label, rules_.terminals[step.terminal].reversed, step.to, 0, 1};
}

GraphParse GraphParser::parse_with(Task task) const {
  task.steps = &steps_;
  task.sources = sources_;
  task.hops = {hops_.begin(), hops_.end()};
  task.builds_forest = true;
  Outcome outcome = parser_(task, context_);
  std::ranges::sort(outcome.roots, {}, [](Root root) { return graphs::Pair{root.from, root.to}; });
  GraphParse parse{std::move(outcome.forest), {}, grammar::kInfiniteCost, outcome.steps};
  if (outcome.complete_to < kEndless)
    parse.missing_from = static_cast<double>(outcome.complete_to + 1);
  for (const Root& root : outcome.roots) parse.roots.push_back(root.node);
  return parse;
}

}  // namespace gramatrix::forests
