#include "gramatrix/frontend_graphs.hpp"
#include "gramatrix/reach.hpp"
#include "job.hpp"
#include "values.hpp"

namespace gramatrix::python {
namespace {

using Vertices = std::optional<std::vector<Vertex>>;
/// A row for each edge: from, to and the index of the label.
using EdgeArray = nb::ndarray<const std::uint32_t, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using WeightArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

GraphOptions graph_options(Job& job, const nb::dict& given) {
  Keywords keywords(given);
  GraphOptions options{.run = job.options(keywords)};
  keywords.choose("format", options.format,
                  {{"auto", GraphFormat::Auto},
                   {"edges", GraphFormat::EdgeList},
                   {"mtx", GraphFormat::MatrixMarket},
                   {"ntriples", GraphFormat::NTriples},
                   {"turtle", GraphFormat::Turtle},
                   {"rdfxml", GraphFormat::RdfXml},
                   {"nquads", GraphFormat::NQuads},
                   {"trig", GraphFormat::TriG},
                   {"dot", GraphFormat::Dot},
                   {"facts", GraphFormat::Facts}});
  keywords.choose("columns", options.columns,
                  {{"auto", ColumnOrder::Auto},
                   {"from-to-label", ColumnOrder::FromToLabel},
                   {"from-label-to", ColumnOrder::FromLabelTo}});
  keywords.choose("header", options.header,
                  {{"auto", Header::Auto}, {"yes", Header::Present}, {"no", Header::Absent}});
  keywords.read("reverse_edges", options.reverse_edges);
  keywords.read("weights", options.weights);
  keywords.read("named_indices", options.named_indices);
  keywords.finish();
  return options;
}

Graph read_graph(Job& job, nb::handle source, bool is_path, const Grammar* grammar,
                 const nb::dict& given) {
  GraphOptions options = graph_options(job, given);
  if (grammar != nullptr) options.grammar = *grammar;
  std::vector<std::string> sources;
  if (nb::isinstance<nb::tuple>(source)) {
    for (const nb::handle path : source) sources.push_back(bytes_of(path));
  } else {
    sources.push_back(bytes_of(source));
  }
  std::optional<Graph> graph;
  job.run([&] {
    graph = is_path ? Graph::load_all(sources, options) : Graph::from_text(sources.at(0), options);
  });
  return *graph;
}

Graph graph_from_array(Job& job, Vertex vertex_count, const EdgeArray& rows,
                       const std::vector<std::string>& labels, const WeightArray& weights,
                       const nb::dict& given) {
  const GraphOptions options = graph_options(job, given);
  std::optional<Graph> graph;
  job.run([&] {
    graph = Graph::from_numbers(vertex_count, {rows.data(), rows.size()}, labels,
                                {weights.data(), weights.size()}, options);
  });
  return *graph;
}

Graph named_graph_from_array(Job& job, const std::vector<std::string>& names, const EdgeArray& rows,
                             const std::vector<std::string>& labels, const WeightArray& weights,
                             const nb::dict& given) {
  const GraphOptions options = graph_options(job, given);
  std::optional<Graph> graph;
  job.run([&] {
    std::vector<Edge> edges(rows.shape(0));
    for (std::size_t i = 0; i < edges.size(); ++i) {
      edges[i] = {names.at(rows(i, 0)), names.at(rows(i, 1)), labels.at(rows(i, 2)),
                  i < weights.size() ? weights(i) : 0};
    }
    graph = Graph::from_edges(edges, names, options);
  });
  return *graph;
}

void save_graph(const Graph& graph, Job& job, nb::handle path, const nb::dict& given) {
  Keywords keywords(given);
  const RunOptions run = job.options(keywords);
  keywords.finish();
  const std::string target = bytes_of(path);
  job.run([&] { graph.save(target, run); });
}

nb::list names_of(const Graph& graph, const std::vector<Vertex>& vertices) {
  nb::list names;
  for (const Vertex vertex : vertices) names.append(to_str(graph.vertex_name(vertex)));
  return names;
}

nb::list vertex_names(const Graph& graph) {
  nb::list names;
  for (Vertex vertex = 0; vertex < graph.vertex_count(); ++vertex) {
    names.append(to_str(graph.vertex_name(vertex)));
  }
  return names;
}

/// The pairs laid end to end, or else their number.
nb::object reach_pairs(Job& job, const Grammar& grammar, const Graph& graph, Vertices from,
                       Vertices to, bool only_count, const nb::dict& given) {
  Keywords keywords(given);
  ReachOptions options{std::move(from), std::move(to), job.options(keywords)};
  keywords.read("refine", options.refine);
  keywords.read("same_path", options.same_path);
  keywords.finish();
  if (only_count) {
    std::uint64_t count = 0;
    job.run([&] { count = count_pairs(grammar, graph, options); });
    return nb::int_(count);
  }
  std::vector<VertexPair> pairs;
  job.run([&] { pairs = reach(grammar, graph, options); });
  return to_array<Vertex>(std::move(pairs));
}

}  // namespace

void bind_graphs(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Graph>(module, "Graph")
      .def("vertex_count", &Graph::vertex_count)
      .def("edge_count", &Graph::edge_count)
      .def("labels", [](const Graph& graph) { return to_list(graph.labels()); })
      .def("names", vertex_names)
      .def("names_of", names_of)
      .def("weighted", &Graph::weighted)
      .def("digest", frontend::digest)
      .def("save", save_graph)
      .def("find",
           [](const Graph& graph, const std::string& name) { return graph.find_vertex(name); });

  module.def("read_graph", read_graph, "job"_a, "source"_a, "is_path"_a, "grammar"_a.none(),
             "options"_a);
  module.def("edge_columns", frontend::edge_columns);
  module.def("graph_from_array", graph_from_array);
  module.def("graph_from_array", named_graph_from_array);
  module.def("reach", reach_pairs, "job"_a, "grammar"_a, "graph"_a, "sources"_a.none(),
             "targets"_a.none(), "only_count"_a, "options"_a);
}

}  // namespace gramatrix::python
