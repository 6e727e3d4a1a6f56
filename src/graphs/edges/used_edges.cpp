#include "graphs/edges/used_edges.hpp"

#include <algorithm>

#include "graphs/edges/trace.hpp"
#include "support/groups.hpp"

namespace gramatrix::graphs {

std::vector<LabelledEdge> used_edges(const Query& query, const Context& context) {
  const Trace trace(query, Trace::Fit::Exact, context);
  const Groups<LabelledEdge> uses(query.graph.vertex_count(), context, [&](auto put) {
    const auto use = [&](const WalkedEdge& step) {
      if (step.exists()) put(step.edge.from, step.edge);
    };
    for (const Trace::Link& link : trace.links()) use(link.step);
    for (const Trace::Site& site : trace.sites()) use(site.opening);
    for (const Trace::Exit& exit : trace.exits()) use(exit.step);
  });
  const std::size_t most = std::min<std::size_t>(uses.items().size(), query.graph.edge_count());
  const Reservation memory(context, "the list of edges", most * sizeof(LabelledEdge));
  std::vector<LabelledEdge> edges, own;
  edges.reserve(most);
  for (Vertex from = 0; from < uses.size(); ++from) {
    own.assign(uses[from].begin(), uses[from].end());
    std::ranges::sort(own);
    edges.insert(edges.end(), own.begin(), std::unique(own.begin(), own.end()));
  }
  return edges;
}

}  // namespace gramatrix::graphs
