#include "gramatrix/explain.hpp"

#include <memory>

#include "cli/arguments.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {

Command explain_command() {
  struct State {
    CommonArguments common;
    ExplainOptions options;
  };
  const auto state = std::make_shared<State>();
  Command command{
      .name = "explain",
      .summary = "Describe a grammar: its class, lengths, engine, normal forms and tables",
      .operands = "GRAMMAR",
      .examples = {"gramatrix explain cloverleaf", "gramatrix explain gnra --show rules"},
      .arguments = {
          choice_argument("--show", "What to print", explain_topics(), state->options.show),
          number_argument("--lookahead", "The k of first-follow and ll, up to 3",
                          state->options.lookahead, 1),
          alphabet_argument(state->options.alphabet),
          number_argument("--max-len", "Plan for hits of at most this length",
                          state->options.max_length, 1)}};
  state->common.add_to(command, frontend::algorithms(frontend::Task::Search));
  command.run = [state](std::vector<std::string> operands) {
    const Grammar grammar = state->common.take_grammar(operands);
    if (!operands.empty()) throw InputError("explain takes one GRAMMAR and no input");
    state->options.run = state->common.run_options();
    Output output(state->common.output());
    output.write(explain(grammar, state->options));
    output.commit();
    return kDone;
  };
  return command;
}

}  // namespace gramatrix::cli
