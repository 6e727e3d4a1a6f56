#include <memory>

#include "cli/arguments.hpp"
#include "cli/graph_arguments.hpp"
#include "cli/messages.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::cli {
namespace {

struct IndexArguments {
  GraphArguments graph;
  std::string output;
  RunOptions run{.on_warning = print_warning};
};

ExitStatus run_index(const IndexArguments& arguments, const std::vector<std::string>& operands) {
  if (arguments.output.empty()) throw InputError("give -o FILE, the place for the saved graph");
  arguments.graph.take_graph(operands, std::nullopt, arguments.run)
      .save(arguments.output, arguments.run);
  return kDone;
}

}  // namespace

Command index_command() {
  constexpr std::uint64_t kMostIndexThreads = 4096;
  const auto arguments = std::make_shared<IndexArguments>();
  RunOptions& run = arguments->run;
  Command command{
      .name = "index",
      .summary = "Save a graph in a form that opens without parsing",
      .operands = "GRAPH...",
      .examples = {"gramatrix index ontology.ttl more.ttl -o ontology.gmx",
                   "gramatrix reach -e 'subClassOf+' ontology.gmx --from ex:Hand"},
      .arguments = {text_argument("-o,--output", "FILE", "Save the graph here", arguments->output),
                    {"-t,--threads", "N", "Use this many threads (default: all cores)",
                     [&run](const std::string& text) {
                       run.threads = parse_number("--threads", text, 0, kMostIndexThreads);
                     }},
                    {"--max-memory", "SIZE",
                     "Use at most this much, such as 4G (default: 80% of what is free)",
                     [&run](const std::string& text) {
                       run.max_memory = frontend::parse_size("--max-memory", text);
                     }}},
      .run = [arguments](const std::vector<std::string>& operands) {
        return run_index(*arguments, operands);
      }};
  arguments->graph.add_reading_to(command);
  return command;
}

}  // namespace gramatrix::cli
