#include "assembly/models/route.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::assembly {
namespace {

/// Whether `later` starts at a visit of `earlier` and follows it, with a letter in common.
bool continues(const Route& earlier, const Route& later) {
  for (auto at = earlier.visits.begin(); at != earlier.visits.end(); ++at) {
    const auto [mine, theirs] =
        std::ranges::mismatch(at, earlier.visits.end(), later.visits.begin(), later.visits.end(),
                              {}, &Route::Visit::node, &Route::Visit::node);
    if (mine != earlier.visits.end() && theirs != later.visits.end()) continue;
    const std::int64_t shift = at->begin - later.visits[0].begin;
    if (later.from + shift < earlier.to && earlier.from < later.to + shift) return true;
  }
  return false;
}

}  // namespace

Route Route::within(const Graph& graph, Node node, std::int64_t from, std::int64_t to) {
  return {{{node, 0, static_cast<std::int64_t>(graph.length(node))}}, from, to};
}

std::vector<Node> Route::nodes() const {
  std::vector<Node> all(visits.size());
  std::ranges::transform(visits, all.begin(), &Visit::node);
  return all;
}

void Route::take(const Graph& graph, StepId id) {
  const Step& step = graph.step(id);
  const std::int64_t end = visits.back().end;
  // A node that is passed lies wholly inside an overlap.
  for (const Node node : graph.passed(step)) {
    visits.push_back({node, end - static_cast<std::int64_t>(graph.length(node)), end});
  }
  visits.push_back({step.to, end - static_cast<std::int64_t>(step.offset),
                    end + static_cast<std::int64_t>(step.added)});
}

void Route::fill_to_end(const Graph& graph) {
  while (visits.back().end < to && !graph.steps(visits.back().node).empty()) {
    take(graph, graph.steps(visits.back().node).first);
  }
  to = std::min(to, visits.back().end);
}

Route Route::mirrored() const {
  Route other{{visits.rbegin(), visits.rend()}, -to, -from};
  for (Visit& visit : other.visits) visit = {mirror(visit.node), -visit.end, -visit.begin};
  return other;
}

Route Route::part(std::int64_t first, std::int64_t last) const {
  GRAMATRIX_ASSERT(visits.front().begin <= first && first < last && last <= visits.back().end);
  const auto final = std::ranges::find_if(visits, [&](const Visit& v) { return v.end >= last; });
  auto opening = final;
  while (opening->begin > first) --opening;
  return {{opening, final + 1}, first, last};
}

const Route::Visit& Route::visit_at(std::int64_t letter) const {
  return *std::ranges::find_if(visits.rbegin(), visits.rend(),
                               [&](const Visit& visit) { return visit.begin <= letter; });
}

std::string Route::spell(const Graph& graph) const {
  std::string text;
  std::int64_t at = from;
  for (const Visit& visit : visits) {
    const std::int64_t stop = std::min(visit.end, to);
    if (stop <= at) continue;
    graph.segments().append(visit.node, at - visit.begin, stop - visit.begin, text);
    at = stop;
  }
  return text;
}

models::Cut Route::cut(const Graph& graph) const {
  return models::cut_of(
      from == visits.front().begin && graph.steps(mirror(visits.front().node)).empty(),
      to == visits.back().end && graph.steps(visits.back().node).empty());
}

Route splice(const Route& head, std::size_t leave, const Route& tail, std::size_t join) {
  GRAMATRIX_ASSERT(head.visits[leave].node == tail.visits[join].node);
  const std::int64_t shift = head.visits[leave].begin - tail.visits[join].begin;
  Route route{head.visits, head.from, tail.to + shift};
  route.visits.resize(leave + 1);
  for (std::size_t v = join + 1; v < tail.visits.size(); ++v) {
    const Route::Visit& visit = tail.visits[v];
    route.visits.push_back({visit.node, visit.begin + shift, visit.end + shift});
  }
  return route;
}

// Breadth first, so that if the list is cut short, it still has the choices that come soonest.
bool list_continuations(const Graph& graph, const Route& route, std::size_t most,
                        std::vector<Route>& routes) {
  const std::size_t first = routes.size();
  routes.push_back(route);
  bool complete = true;
  for (bool grown = true; grown;) {
    grown = false;
    for (std::size_t r = first, count = routes.size(); r < count; ++r) {
      const Route::Visit last = routes[r].visits.back();
      const StepRange steps = graph.steps(last.node);
      if (steps.empty()) routes[r].to = std::min(route.to, last.end);
      if (last.end >= routes[r].to) continue;
      for (StepId id = steps.first + 1; id < steps.last; ++id) {
        complete = complete && routes.size() - first < most;
        if (!complete) break;
        routes.push_back(Route(routes[r]));
        routes.back().take(graph, id);
      }
      routes[r].take(graph, steps.first);
      grown = true;
    }
  }
  return complete;
}

bool overlap_on_a_walk(const Route& one, const Route& other) {
  return continues(one, other) || continues(other, one);
}

}  // namespace gramatrix::assembly
