#include "gramatrix/paths.hpp"

#include "api/graph_of.hpp"
#include "api/rules_of.hpp"
#include "forests/paths/graph_parser.hpp"
#include "io/forest_writer.hpp"
#include "plan/graph_query.hpp"
#include "plan/paths.hpp"

namespace gramatrix {

/// A query, with the context that it runs in.
struct PathQuery {
  template <typename Options>
  PathQuery(const Grammar& kept_grammar, const Graph& kept_graph, const Options& options)
      : grammar(kept_grammar),
        graph(kept_graph),
        context(options.run),
        graph_memory(context, "the graph", graph_of(graph).bytes()),
        query({plan::graph_rules(compiled_of(grammar)), graph_of(graph),
               selection_of(options.from, graph), selection_of(options.to, graph)},
              plan::conjuncts_of(options), context) {}

  Grammar grammar;
  Graph graph;
  Context context;
  Reservation graph_memory;
  plan::GraphQuery query;
};

struct Paths::State {
  State(const Grammar& grammar, const Graph& graph, const PathOptions& options)
      : asked(grammar, graph, options), paths(asked.query.list_paths(options)) {}

  PathQuery asked;
  std::unique_ptr<forests::PathSource> paths;
};

Paths::Paths(const Grammar& grammar, const Graph& graph, const PathOptions& options)
    : state_(std::make_unique<State>(grammar, graph, options)) {}
Paths::Paths(Paths&&) noexcept = default;
Paths& Paths::operator=(Paths&&) noexcept = default;
Paths::~Paths() = default;

const Path* Paths::next() { return state_->paths->next(); }

std::string count_paths(const Grammar& grammar, const Graph& graph, const PathOptions& options) {
  const PathQuery asked(grammar, graph, options);
  PathOptions by_length = options;
  by_length.order = PathOrder::Length;  // The order changes no count.
  return asked.query.list_paths(by_length)->count();
}

void write_path_forest(const Grammar& grammar, const Graph& graph, const PathOptions& options,
                       ForestFormat format, const TextSink& sink) {
  if (options.max_length) throw InputError("the forest holds paths of every length");
  if (options.simple || options.each_pair || options.order != PathOrder::Length) {
    throw InputError("the forest holds every path, in no order");
  }
  const PathQuery asked(grammar, graph, options);
  const forests::GraphParser parser(asked.query.plain("--forest"), forests::Derivations::All,
                                    asked.context);
  const forests::GraphParse parse = parser.parse();
  const auto leaf = [&](std::uint32_t number) -> forests::Legend::Leaf {
    const forests::Leaf edge = parser.leaf(number);
    return {std::string(graph_of(graph).labels()[edge.label]), edge.reversed, edge.to};
  };
  io::write_forest({parse.forest, parse.roots, asked.context},
                   {parser.rules(), leaf, [&](Vertex vertex) { return graph.vertex_name(vertex); }},
                   format, sink);
}

void least_costs(const Grammar& grammar, const Graph& graph, const ReachOptions& options,
                 const PairCostSink& sink) {
  const PathQuery asked(grammar, graph, options);
  plan::least_costs(asked.query.plain("--cost"), asked.context, sink);
}

std::vector<PairCost> least_costs(const Grammar& grammar, const Graph& graph,
                                  const ReachOptions& options) {
  const PathQuery asked(grammar, graph, options);
  Reservation memory(asked.context, "the list of pairs");
  std::vector<PairCost> pairs;
  plan::least_costs(asked.query.plain("--cost"), asked.context,
                    [&](std::span<const PairCost> batch) {
                      memory.resize(2 * (pairs.size() + batch.size()) * sizeof(PairCost));
                      pairs.insert(pairs.end(), batch.begin(), batch.end());
                    });
  return pairs;
}

std::vector<LabelledEdge> matching_edges(const Grammar& grammar, const Graph& graph,
                                         const ReachOptions& options) {
  const PathQuery asked(grammar, graph, options);
  return plan::matching_edges(asked.query.plain("--edges"), options.refine, asked.context);
}

}  // namespace gramatrix
