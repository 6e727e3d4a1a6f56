#include "gramatrix/paths.hpp"

#include <nanobind/stl/unique_ptr.h>

#include "job.hpp"
#include "values.hpp"

namespace gramatrix::python {
namespace {

using Ends = std::optional<std::vector<Vertex>>;

std::unique_ptr<Paths> start_paths(Job& job, const Grammar& grammar, const Graph& graph, Ends from,
                                   Ends to, const nb::dict& given) {
  Keywords keywords(given);
  PathOptions options{.from = std::move(from), .to = std::move(to), .run = job.options(keywords)};
  keywords.read("max_len", options.max_length);
  keywords.choose("order", options.order,
                  {{"length", PathOrder::Length}, {"cost", PathOrder::Cost}});
  keywords.read("simple", options.simple);
  keywords.read("each_pair", options.each_pair);
  keywords.finish();
  std::unique_ptr<Paths> paths;
  job.run([&] { paths = std::make_unique<Paths>(grammar, graph, options); });
  return paths;
}

/// Its vertices, its labels and its cost, or None after the last.
nb::object next_path(Paths& paths, Job& job) {
  const Path* path = nullptr;
  job.run([&] { path = paths.next(); });
  if (path == nullptr) return nb::none();
  nb::list vertices;
  nb::list labels;
  vertices.append(path->from);
  for (const PathStep& step : path->steps) {
    vertices.append(step.to);
    labels.append(to_str((step.reversed ? "^" : "") + std::string(step.label)));
  }
  return nb::make_tuple(vertices, labels, path->cost);
}

/// The pairs laid end to end, and their costs.
nb::object pairs_with_costs(Job& job, const Grammar& grammar, const Graph& graph, Ends from,
                            Ends to, const nb::dict& given) {
  Keywords keywords(given);
  const ReachOptions options{std::move(from), std::move(to), job.options(keywords)};
  keywords.finish();
  std::vector<VertexPair> pairs;
  std::vector<double> costs;
  job.run([&] {
    const std::vector<PairCost> found = least_costs(grammar, graph, options);
    pairs.reserve(found.size());
    costs.reserve(found.size());
    for (const PairCost& pair : found) {
      pairs.push_back({pair.from, pair.to});
      costs.push_back(pair.cost);
    }
  });
  return nb::make_tuple(to_array<Vertex>(std::move(pairs)), to_array<double>(std::move(costs)));
}

/// From, to and the index of the label, laid end to end.
nb::object edges_on_paths(Job& job, const Grammar& grammar, const Graph& graph, Ends from, Ends to,
                          const nb::dict& given) {
  Keywords keywords(given);
  ReachOptions options{std::move(from), std::move(to), job.options(keywords)};
  keywords.read("refine", options.refine);
  keywords.finish();
  std::vector<LabelledEdge> edges;
  job.run([&] { edges = matching_edges(grammar, graph, options); });
  return to_array<std::uint32_t>(std::move(edges));
}

}  // namespace

void bind_paths(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Paths>(module, "Paths").def("next", next_path);
  const auto bind_query = [&](const char* name, auto function) {
    module.def(name, function, "job"_a, "grammar"_a, "graph"_a, "sources"_a.none(),
               "targets"_a.none(), "options"_a);
  };
  bind_query("paths", start_paths);
  bind_query("least_costs", pairs_with_costs);
  bind_query("matching_edges", edges_on_paths);
}

}  // namespace gramatrix::python
