// The one file that sees CLI11, which is slow to compile.
#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::cli {
namespace {

std::string long_name(const Argument& argument) {
  return argument.name.substr(argument.name.find(',') + 1);
}

void store_checked(const Argument& argument, const std::string& value) {
  if (!argument.choices.empty() && std::ranges::count(argument.choices, value) == 0) {
    throw InputError(fmt::format("{} takes {}, not '{}'{}", long_name(argument),
                                 fmt::join(argument.choices, ", "), value,
                                 frontend::suggestion(value, argument.choices)));
  }
  argument.store(value);
}

void add_argument(CLI::App& app, const Argument& argument) {
  if (argument.value.empty()) {
    app.add_flag_callback(argument.name, [&argument] { argument.store(""); });
    return;
  }
  const auto store_all = [&argument](const CLI::results_t& values) {
    for (const std::string& value : values) store_checked(argument, value);
    return true;
  };
  app.add_option(argument.name, store_all)
      ->type_name(argument.value)
      ->multi_option_policy(argument.repeats ? CLI::MultiOptionPolicy::TakeAll
                                             : CLI::MultiOptionPolicy::Throw);
}

[[noreturn]] void fail_unknown(const Command& command, const std::string& word) {
  std::vector<std::string> names;
  names.reserve(command.arguments.size());
  for (const Argument& argument : command.arguments) names.push_back(long_name(argument));
  const std::string hint = frontend::suggestion(word.substr(0, word.find('=')), names);
  throw InputError(fmt::format("{} has no option '{}'{}", command.name, word,
                               hint.empty() ? "; see --help" : hint));
}

}  // namespace

std::vector<std::string> parse_command_line(const Command& command,
                                            std::vector<std::string> words) {
  const auto separator = std::ranges::find(words, "--");
  const std::vector<std::string> verbatim(separator + (separator != words.end()), words.end());
  words.erase(separator, words.end());

  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Argument& argument : command.arguments) add_argument(app, argument);
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see 'gramatrix {} --help'", error.what(), command.name));
  }
  std::vector<std::string> operands = app.remaining();
  for (const std::string& word : operands) {
    if (word.size() > 1 && word[0] == '-') fail_unknown(command, word);
  }
  operands.insert(operands.end(), verbatim.begin(), verbatim.end());
  return operands;
}

}  // namespace gramatrix::cli
