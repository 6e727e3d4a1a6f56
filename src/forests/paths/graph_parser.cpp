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
Pool<std::uint32_t> hops_from(std::span<const Vertex> starts, Vertex vertex_count,
                              ForEachNext for_each_next, const Context& context) {
  Pool<std::uint32_t> hops(context, kPathSearch, vertex_count, kNone);
  Pool<Vertex> queue(context, kPathSearch);
  const auto visit = [&](Vertex vertex, std::uint32_t count) {
    if (hops[vertex] != kNone) return;
    hops[vertex] = count;
    queue.add(vertex);
  };
  for (const Vertex start : starts) visit(start, 0);
  for (std::uint32_t i = 0; i < queue.size(); ++i) {
    const Vertex vertex = queue[i];
    for_each_next(vertex, [&](Vertex next) { visit(next, hops[vertex] + 1); });
  }
  return hops;
}

Pool<std::uint32_t> find_detours(const graphs::Steps& steps, std::span<const Vertex> sources,
                                 std::span<const Vertex> targets, const Context& context) {
  struct Arrival {
    Vertex from;
    std::uint32_t next;
  };
  Pool<Arrival> arrivals(context, kPathSearch);
  Pool<std::uint32_t> last_arrival(context, kPathSearch, steps.vertex_count(), kNone);
  const auto forwards = [&](Vertex vertex, auto visit) {
    for (const graphs::Step& step : steps.from(vertex)) {
      last_arrival[step.to] = arrivals.add({vertex, last_arrival[step.to]});
      visit(step.to);
    }
  };
  const auto backwards = [&](Vertex vertex, auto visit) {
    for (auto at = last_arrival[vertex]; at != kNone; at = arrivals[at].next) {
      visit(arrivals[at].from);
    }
  };
  Pool<std::uint32_t> detours = hops_from(sources, steps.vertex_count(), forwards, context);
  const Pool<std::uint32_t> rest = hops_from(targets, steps.vertex_count(), backwards, context);
  for (Vertex vertex = 0; vertex < detours.size(); ++vertex) {
    detours[vertex] = std::min<std::uint64_t>(std::uint64_t{detours[vertex]} + rest[vertex], kNone);
  }
  return detours;
}

}  // namespace

std::vector<std::string> graph_parser_names() { return {"gll", "glr"}; }

GraphParser::GraphParser(const graphs::Query& query, Derivations derivations,
                         const Context& context)
    : context_(context),
      parser_(graph_parser_named(context.options().algorithm)),
      rules_(rules_for(derivations, graphs::expand_indices(query.rules, query.graph))),
      machine_(rules_),
      steps_(rules_, query.graph, context),
      sources_(graphs::selected_vertices(query.sources, steps_.vertex_count())),
      is_target_(graphs::selection_mask(query.targets, steps_.vertex_count())),
      detours_(find_detours(steps_, sources_,
                            graphs::selected_vertices(query.targets, steps_.vertex_count()),
                            context)) {}

std::optional<std::uint64_t> GraphParser::length_for(std::size_t count) const {
  Pool<std::uint32_t> detours(context_, kPathSearch);
  for (const std::uint32_t detour : detours_) {
    if (detour != kNone) detours.add(detour);
  }
  if (count >= detours.size()) return std::nullopt;
  std::nth_element(detours.begin(), detours.begin() + count, detours.end());
  if (detours[count] == *std::ranges::max_element(detours)) return std::nullopt;
  return detours[count];
}

GraphParse GraphParser::parse_within(Task::Lengths lengths, std::uint64_t effort) const {
  return parse_with({.machine = machine_, .effort = effort, .path_lengths = lengths}, lengths.most);
}

GraphParse GraphParser::parse_with(Task task, std::uint64_t length) const {
  std::vector<bool> allowed(detours_.size());
  for (Vertex vertex = 0; vertex < detours_.size(); ++vertex) {
    allowed[vertex] = detours_[vertex] != kNone && detours_[vertex] <= length;
  }
  std::vector<Vertex> sources = sources_;
  std::erase_if(sources, [&](Vertex source) { return !allowed[source]; });
  task.steps = &steps_;
  task.sources = sources;
  task.allowed = &allowed;
  task.builds_forest = true;
  Outcome outcome = parser_(task, context_);
  std::ranges::sort(outcome.roots, {}, [](Root root) { return graphs::Pair{root.from, root.to}; });
  GraphParse parse{
      std::move(outcome.forest), {}, std::min(outcome.complete_to, length), outcome.gave_up};
  for (const Root& root : outcome.roots) {
    if (is_target_[root.to]) parse.roots.push_back(root.node);
  }
  return parse;
}

}  // namespace gramatrix::forests
