#include <memory>

#include "cli/arguments.hpp"
#include "cli/sequence_arguments.hpp"
#include "gramatrix/output.hpp"
#include "gramatrix/search.hpp"

namespace gramatrix::cli {
namespace {

struct CheckArguments {
  CommonArguments common;
  SequenceArguments input;
  bool count = false;
};

ExitStatus run_check(const CheckArguments& arguments, std::vector<std::string> operands) {
  const Grammar grammar = arguments.common.take_grammar(operands);
  const Sequences sequences = arguments.input.sequences(operands);
  Output output(arguments.common.output());
  std::uint64_t count = 0;
  const auto on_verdict = [&](std::string_view record, bool accepted) {
    count += accepted ? 1 : 0;
    if (arguments.count) return;
    output.write(record);
    output.write(accepted ? "\tyes\n" : "\tno\n");
  };
  const bool all_accepted = check(grammar, sequences, on_verdict,
                                  {arguments.input.options(), arguments.common.run_options()});
  if (arguments.count) output.write(std::to_string(count) + "\n");
  output.commit();
  return all_accepted ? kDone : kRejected;
}

}  // namespace

Command check_command() {
  const auto arguments = std::make_shared<CheckArguments>();
  Command command{
      .name = "check",
      .summary = "Say of each record whether the grammar derives the whole of it",
      .operands = "GRAMMAR INPUT...",
      .examples = {"gramatrix check dyck2 --text '([])()'",
                   "gramatrix check trna_conjunctive candidates.fa"},
      .arguments = {switch_argument("--count", "Print only how many it derives", arguments->count)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_check(*arguments, std::move(operands));
      }};
  arguments->input.add_to(command);
  arguments->common.add_to(
      command, {"band", "layered", "valiant", "cyk", "gll", "glr", "ll", "lr", "automaton"});
  return command;
}

}  // namespace gramatrix::cli
