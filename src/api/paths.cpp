#include "gramatrix/paths.hpp"

#include "api/graph_of.hpp"
#include "api/rules_of.hpp"
#include "forests/paths/shortest_paths.hpp"
#include "io/forest_writer.hpp"
#include "plan/graphs.hpp"

namespace gramatrix {
namespace {

graphs::Query checked_query(const Grammar& grammar, const Graph& graph, const PathOptions& options,
                            const Context& context) {
  graphs::Query query{rules_of(grammar), graph_of(graph), selection_of(options.from, graph),
                      selection_of(options.to, graph)};
  plan::check_query(query, context);
  return query;
}

}  // namespace

struct Paths::State {
  State(const Grammar& grammar, Graph kept, const PathOptions& options)
      : graph(std::move(kept)),
        context(options.run),
        graph_memory(context, "the graph", graph_of(graph).bytes()),
        paths(checked_query(grammar, graph, options, context), options.max_length, context) {}

  Graph graph;
  Context context;
  Reservation graph_memory;
  forests::ShortestPaths paths;
};

Paths::Paths(const Grammar& grammar, const Graph& graph, const PathOptions& options)
    : state_(std::make_unique<State>(grammar, graph, options)) {}
Paths::Paths(Paths&&) noexcept = default;
Paths& Paths::operator=(Paths&&) noexcept = default;
Paths::~Paths() = default;

const Path* Paths::next() { return state_->paths.next(); }

std::string count_paths(const Grammar& grammar, const Graph& graph, const PathOptions& options) {
  const Context context(options.run);
  const Reservation graph_memory(context, "the graph", graph_of(graph).bytes());
  const graphs::Query query = checked_query(grammar, graph, options, context);
  return forests::ShortestPaths(query, options.max_length, context).count();
}

void write_path_forest(const Grammar& grammar, const Graph& graph, const PathOptions& options,
                       ForestFormat format, const TextSink& sink) {
  if (options.max_length) throw InputError("the forest holds paths of every length");
  const Context context(options.run);
  const Reservation graph_memory(context, "the graph", graph_of(graph).bytes());
  const forests::GraphParser parser(checked_query(grammar, graph, options, context),
                                    forests::Derivations::All, context);
  const forests::GraphParse parse = parser.parse();
  const auto leaf = [&](std::uint32_t edge) -> forests::Legend::Leaf {
    const graphs::Step& step = parser.edge(edge);
    return {std::string(graph_of(graph).labels()[step.label]), parser.is_reversed(step), step.to};
  };
  io::write_forest({parse.forest, parse.roots, context},
                   {parser.rules(), leaf, [&](Vertex vertex) { return graph.vertex_name(vertex); }},
                   format, sink);
}

}  // namespace gramatrix
