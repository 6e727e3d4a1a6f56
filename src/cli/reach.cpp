#include "gramatrix/reach.hpp"

#include <cstring>
#include <memory>

#include "cli/arguments.hpp"
#include "cli/graph_arguments.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

/// Writes `from<TAB>to` lines. There may be billions, so each name is spelt only once.
class PairPrinter {
 public:
  PairPrinter(const Graph& graph, Output& output)
      : graph_(graph), output_(output), names_(graph.vertex_count()) {}

  void print(std::span<const VertexPair> pairs) {
    std::size_t size = 0;
    for (const VertexPair pair : pairs) size += name(pair.from).size() + name(pair.to).size() + 2;
    lines_.resize(size + kShortName);
    char* at = lines_.data();
    for (const VertexPair pair : pairs) {
      at = put(put(at, names_[pair.from], '\t'), names_[pair.to], '\n');
    }
    output_.write({lines_.data(), size});
  }

 private:
  /// A copy of fixed length is one instruction, and every name has room for it.
  static constexpr std::size_t kShortName = 8;

  const std::string& name(Vertex vertex) {
    if (names_[vertex].empty()) {
      names_[vertex] = as_field(graph_.vertex_name(vertex));
      names_[vertex].reserve(kShortName);
    }
    return names_[vertex];
  }

  static char* put(char* at, const std::string& name, char end) {
    if (name.size() <= kShortName) {
      std::memcpy(at, name.data(), kShortName);
    } else {
      name.copy(at, name.size());
    }
    at[name.size()] = end;
    return at + name.size() + 1;
  }

  const Graph& graph_;
  Output& output_;
  std::vector<std::string> names_;
  std::string lines_;
};

struct ReachArguments {
  CommonArguments common;
  GraphArguments graph;
  bool count = false;
  bool reached = false;
};

ExitStatus run_reach(const ReachArguments& arguments, std::vector<std::string> operands) {
  const Grammar grammar = arguments.common.take_grammar(operands);
  const RunOptions run = arguments.common.run_options();
  Output output(arguments.common.output());
  const Graph graph = arguments.graph.take_graph(operands, grammar, run);
  const ReachOptions options{arguments.graph.sources(graph), arguments.graph.targets(graph), run};
  if (arguments.count) {
    const std::uint64_t count = arguments.reached ? reached_vertices(grammar, graph, options).size()
                                                  : count_pairs(grammar, graph, options);
    output.write(std::to_string(count) + "\n");
  } else if (arguments.reached) {
    for (const Vertex vertex : reached_vertices(grammar, graph, options)) {
      output.write(as_field(graph.vertex_name(vertex)) + "\n");
    }
  } else {
    PairPrinter printer(graph, output);
    reach(grammar, graph, options,
          [&](std::span<const VertexPair> pairs) { printer.print(pairs); });
  }
  output.commit();
  return kDone;
}

}  // namespace

Command reach_command() {
  const auto arguments = std::make_shared<ReachArguments>();
  Command command{
      .name = "reach",
      .summary = "List the pairs of vertices that a matching path joins",
      .operands = "GRAMMAR GRAPH",
      .examples = {"gramatrix reach same_generation ontology.rdf --count",
                   "gramatrix reach -e 'b* a b' graph.txt --from 0"},
      .arguments = {switch_argument("--count", "Print only how many there are", arguments->count),
                    switch_argument("--reached", "List the vertices where paths end, not the pairs",
                                    arguments->reached)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_reach(*arguments, std::move(operands));
      }};
  arguments->graph.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Reach));
  return command;
}

}  // namespace gramatrix::cli
