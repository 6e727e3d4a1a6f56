#include "gramatrix/table.hpp"

#include <memory>

#include "cli/arguments.hpp"
#include "cli/sequence_arguments.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::cli {
namespace {

struct TableArguments {
  CommonArguments common;
  SequenceArguments input;
  TableOptions options;
  TableFormat format = TableFormat::Auto;
};

ExitStatus run_table(TableArguments& arguments, std::vector<std::string> operands) {
  const Grammar grammar = arguments.common.take_grammar(operands);
  const Sequences sequences = arguments.input.sequences(operands);
  arguments.options.input = arguments.input.options();
  arguments.options.run = arguments.common.run_options();
  write_tables(grammar, sequences, arguments.common.output(), arguments.format, arguments.options);
  return kDone;
}

}  // namespace

Command table_command() {
  const auto arguments = std::make_shared<TableArguments>();
  TableOptions& options = arguments->options;
  Command command{.name = "table",
                  .summary = "Write the parse table as a NumPy array or a picture",
                  .operands = "GRAMMAR INPUT... -o FILE",
                  .examples = {"gramatrix table dyck2 --text '([])()' -o table.npy",
                               "gramatrix table bio reads.fa --all-rules -o tables.npz",
                               "gramatrix table bio gene.fa -o table.png"}};
  command.arguments = {
      {.name = "--rule",
       .value = "RULE",
       .help = "Make the table of this rule (default: the start rule)",
       .store = [&options](const std::string& name) { options.rules.push_back(name); },
       .repeats = true},
      switch_argument("--all-rules", "Make a table for each rule", options.all_rules),
      number_argument("--max-len", "Leave out longer spans", options.max_length, 1),
      enum_argument<TableLayout>("--layout", "Whether a column is a span's end or its length",
                                 {{"square", TableLayout::Square}, {"band", TableLayout::Band}},
                                 options.layout),
      number_argument("--pad-to", "Size each table as for this many letters", options.pad_to, 1),
      enum_argument<TableFormat>("--format",
                                 "If not as -o ends; batch is a .npy file with an axis of records",
                                 {{"npy", TableFormat::Npy},
                                  {"batch", TableFormat::Batch},
                                  {"npz", TableFormat::Npz},
                                  {"png", TableFormat::Png}},
                                 arguments->format)};
  command.run = [arguments](std::vector<std::string> operands) {
    return run_table(*arguments, std::move(operands));
  };
  arguments->input.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Search));
  return command;
}

}  // namespace gramatrix::cli
