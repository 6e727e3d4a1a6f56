#include "gramatrix/reach.hpp"

#include <cstring>
#include <memory>

#include "cli/arguments.hpp"
#include "cli/graph_arguments.hpp"
#include "cli/reach_details.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

/// Writes `from<TAB>to` lines. There may be billions, so once they are many, each name is spelt
/// only once. A few lines cost nothing for each vertex of the graph.
class PairPrinter {
 public:
  PairPrinter(const Graph& graph, Output& output) : graph_(graph), output_(output) {}

  void print(std::span<const VertexPair> pairs) {
    constexpr std::uint64_t kVerticesPerLine = 16;
    printed_ += pairs.size();
    if (printed_ < graph_.vertex_count() / kVerticesPerLine) return print_few(pairs);
    names_.resize(graph_.vertex_count());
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

  void print_few(std::span<const VertexPair> pairs) {
    lines_.clear();
    for (const VertexPair pair : pairs) {
      lines_.append(as_field(graph_.vertex_name(pair.from))).push_back('\t');
      lines_.append(as_field(graph_.vertex_name(pair.to))).push_back('\n');
    }
    output_.write(lines_);
  }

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
  std::uint64_t printed_ = 0;
};

struct ReachArguments {
  CommonArguments common;
  GraphArguments graph;
  ReachDetails details;
  bool count = false;
  bool reached = false;
  bool same_path = false;
};

ExitStatus run_reach(const ReachArguments& arguments, std::vector<std::string> operands) {
  arguments.details.check(arguments.count, arguments.reached);
  const Grammar grammar = arguments.common.take_grammar(operands);
  const RunOptions run = arguments.common.run_options();
  Output output(arguments.common.output());
  const Graph graph = arguments.graph.take_graph(operands, grammar, run);
  if (!arguments.details.has_costs()) arguments.graph.warn_of_idle_weights("--cost");
  const ReachOptions options{.from = arguments.graph.sources(graph),
                             .to = arguments.graph.targets(graph),
                             .run = run,
                             .refine = arguments.details.refine(),
                             .same_path = arguments.same_path};
  if (arguments.details.wanted()) {
    arguments.details.print(grammar, graph, options, arguments.count, output);
  } else if (arguments.count) {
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
                                    arguments->reached),
                    switch_argument("--same-path",
                                    "On an acyclic graph, make all conjuncts of & hold on one path",
                                    arguments->same_path)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_reach(*arguments, std::move(operands));
      }};
  arguments->details.add_to(command);
  arguments->graph.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Reach));
  return command;
}

}  // namespace gramatrix::cli
