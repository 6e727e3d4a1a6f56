#include "gramatrix/parse.hpp"

#include <fmt/core.h>

#include <memory>
#include <utility>

#include "cli/arguments.hpp"
#include "cli/forest_argument.hpp"
#include "cli/messages.hpp"
#include "cli/sequence_arguments.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

struct ParseArguments {
  CommonArguments common;
  SequenceArguments input;
  TreeFormat format = TreeFormat::Brackets;
  std::optional<ForestFormat> forest;
  std::uint64_t limit = 1;
  bool count = false;
};

void print_trees(const ParseArguments& arguments, std::string_view record, const Forest& forest,
                 const TextSink& write) {
  const bool is_json = arguments.format == TreeFormat::Json;
  Trees trees = forest.trees();
  for (std::uint64_t count = 0; arguments.limit == 0 || count < arguments.limit; ++count) {
    const Tree tree = trees.next();
    if (tree.empty()) break;
    if (is_json) write(fmt::format(R"({{"record":"{}","tree":)", frontend::json_text(record)));
    if (arguments.format == TreeFormat::Brackets) write(fmt::format("{}\t", record));
    write_tree(tree, arguments.format, write);
    write(is_json ? "}\n" : "\n");
  }
}

void print_rejection(std::string_view record, const Rejection& rejection, bool is_file) {
  const std::string place =
      is_file ? fmt::format("{}:{}:{}", record, rejection.line, rejection.column)
              : fmt::format("record {}, position {}", record, rejection.position + 1);
  print_error(fmt::format("{}: {}\n{}", place, rejection.message, rejection.excerpt));
}

ExitStatus run_parse(const ParseArguments& arguments, std::vector<std::string> operands) {
  if (arguments.count && arguments.forest) throw InputError("give --count or --forest, not both");
  const Grammar grammar = arguments.common.take_grammar(operands);
  const Sequences sequences = arguments.input.sequences(operands);
  const ParseOptions options{arguments.input.options(), arguments.common.run_options()};
  Output output(arguments.common.output());
  const TextSink write = [&](std::string_view text) { output.write(text); };
  ExitStatus status = kDone;
  bool first_line_breaks_off = false;
  const auto on_forest = [&](std::string_view record, const Forest& forest) {
    if (std::exchange(first_line_breaks_off, false) && record == "2") {
      print_warning("each line is a record; --whole takes the file as one");
    }
    if (arguments.count) write(forest.count() + "\n");
    if (const std::optional<Rejection> rejection = forest.rejection()) {
      output.flush();
      print_rejection(record, *rejection, options.input.format == InputFormat::WholeText);
      status = kRejected;
      first_line_breaks_off = record == "1" && rejection->found.empty();
    } else if (arguments.forest) {
      forest.write(*arguments.forest, write);
    } else if (!arguments.count) {
      print_trees(arguments, record, forest, write);
    }
  };
  parse(grammar, sequences, on_forest, options);
  output.commit();
  return status;
}

}  // namespace

Command parse_command() {
  const auto arguments = std::make_shared<ParseArguments>();
  Command command{
      .name = "parse",
      .summary = "Show how the grammar derives each record, or where it stops matching",
      .operands = "GRAMMAR INPUT...",
      .examples = {"gramatrix parse dyck2 --text '([])()'",
                   "gramatrix parse json --whole data.json --format json",
                   R"(gramatrix parse -e "s: s s | 'a'" --text aaaaaaaa --count)"},
      .arguments = {enum_argument<TreeFormat>("--format", "How to print each derivation",
                                              {{"tree", TreeFormat::Brackets},
                                               {"json", TreeFormat::Json},
                                               {"dot", TreeFormat::Dot}},
                                              arguments->format),
                    number_argument(
                        "--limit",
                        "At most this many derivations a record, or 0 for all (default: 1)",
                        arguments->limit),
                    switch_argument("--count", "Print only how many derivations each record has",
                                    arguments->count),
                    forest_argument(arguments->forest)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_parse(*arguments, std::move(operands));
      }};
  arguments->input.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Parse));
  return command;
}

}  // namespace gramatrix::cli
