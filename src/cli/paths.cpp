#include "gramatrix/paths.hpp"

#include <fmt/core.h>

#include <memory>

#include "cli/arguments.hpp"
#include "cli/forest_argument.hpp"
#include "cli/graph_arguments.hpp"
#include "cli/messages.hpp"
#include "gramatrix/cost.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

constexpr std::uint64_t kDefaultPaths = 100;

struct PathsArguments {
  CommonArguments common;
  GraphArguments graph;
  std::optional<std::uint64_t> limit;
  std::optional<std::uint64_t> max_length;
  std::optional<ForestFormat> forest;
  bool count = false;
  PathOrder order = PathOrder::Length;
  bool simple = false;
  bool each_pair = false;
};

void print_path(const Path& path, PathOrder order, const Graph& graph, Output& output) {
  output.write(as_field(graph.vertex_name(path.from)));
  for (const PathStep& step : path.steps) {
    output.write(fmt::format("\t{}{}\t{}", step.reversed ? "^" : "",
                             as_field(std::string(step.label)),
                             as_field(graph.vertex_name(step.to))));
  }
  output.write(order == PathOrder::Cost ? "\t" + format_cost(path.cost) + "\n" : "\n");
}

void list_paths(const PathsArguments& arguments, Paths paths, const Graph& graph, Output& output) {
  const bool lists_all = arguments.max_length || arguments.each_pair;
  const std::uint64_t limit = arguments.limit.value_or(lists_all ? 0 : kDefaultPaths);
  std::uint64_t count = 0;
  for (const Path* path = nullptr; (limit == 0 || count < limit) && (path = paths.next());
       ++count) {
    if (!arguments.count) print_path(*path, arguments.order, graph, output);
  }
  if (arguments.count) output.write(std::to_string(count) + "\n");
  if (arguments.limit || limit == 0 || count < limit || paths.next() == nullptr) return;
  output.flush();
  print_warning(fmt::format("stopped at {} paths; --limit sets how many, and 0 is all", limit));
}

ExitStatus run_paths(const PathsArguments& arguments, std::vector<std::string> operands) {
  if (arguments.forest && (arguments.count || arguments.limit || arguments.max_length)) {
    throw InputError("--forest holds every path, so it takes no --count, --limit or --max-len");
  }
  const Grammar grammar = arguments.common.take_grammar(operands);
  const RunOptions run = arguments.common.run_options();
  Output output(arguments.common.output());
  const Graph graph = arguments.graph.take_graph(operands, grammar, run);
  if (arguments.order != PathOrder::Cost) arguments.graph.warn_of_idle_weights("--order cost");
  const PathOptions options{.from = arguments.graph.sources(graph),
                            .to = arguments.graph.targets(graph),
                            .max_length = arguments.max_length,
                            .run = run,
                            .order = arguments.order,
                            .simple = arguments.simple,
                            .each_pair = arguments.each_pair};
  if (arguments.forest) {
    write_path_forest(grammar, graph, options, *arguments.forest,
                      [&](std::string_view text) { output.write(text); });
  } else if (arguments.count && arguments.limit.value_or(0) == 0) {
    output.write(count_paths(grammar, graph, options) + "\n");
  } else {
    list_paths(arguments, Paths(grammar, graph, options), graph, output);
  }
  output.commit();
  return kDone;
}

Argument optional_number(const std::string& name, std::string help,
                         std::optional<std::uint64_t>& target) {
  return {name, "N", std::move(help),
          [name, &target](const std::string& text) { target = parse_number(name, text, 0); }};
}

}  // namespace

Command paths_command() {
  const auto arguments = std::make_shared<PathsArguments>();
  Command command{
      .name = "paths",
      .summary = "List the matching paths of a graph, shortest or cheapest first",
      .operands = "GRAMMAR GRAPH",
      .examples = {"gramatrix paths value_flow program.txt --from 0 --to 42 --limit 1",
                   "gramatrix paths -e 'rail+ bus?' trips.csv --weights --order cost --each-pair",
                   "gramatrix paths -e 's: a s b | a b' graph.txt --from 2 --forest dot"},
      .arguments =
          {optional_number(
               "--limit",
               fmt::format(
                   "At most this many paths, or 0 for all (default: {}, or all with --max-len or "
                   "--each-pair)",
                   kDefaultPaths),
               arguments->limit),
           optional_number("--max-len", "Only paths of at most this many edges",
                           arguments->max_length),
           enum_argument<PathOrder>(
               "--order", "Shortest first (default), or cheapest first with each cost",
               {{"length", PathOrder::Length}, {"cost", PathOrder::Cost}}, arguments->order),
           switch_argument("--each-pair", "Only the first path of each pair of vertices",
                           arguments->each_pair),
           switch_argument("--simple", "Only paths that repeat no vertex", arguments->simple),
           switch_argument("--count", "Print only how many paths there are, or infinite",
                           arguments->count),
           forest_argument(arguments->forest)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_paths(*arguments, std::move(operands));
      }};
  arguments->graph.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Paths));
  return command;
}

}  // namespace gramatrix::cli
