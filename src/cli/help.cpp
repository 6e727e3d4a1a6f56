#include "cli/help.hpp"

#include <fmt/format.h>

#include "gramatrix/bundled.hpp"
#include "gramatrix/grammar.hpp"

namespace gramatrix::cli {
namespace {

constexpr std::size_t kHelpWidth = 100;
constexpr std::size_t kNameWidth = 26;

/// `text` broken at spaces, for a column that starts at `indent`.
std::string wrapped(std::string text, std::size_t indent) {
  const std::size_t width = kHelpWidth - indent;
  for (std::size_t line = 0; text.size() - line > width;) {
    const std::size_t space = text.rfind(' ', line + width);
    if (space == std::string::npos || space <= line) break;
    text.replace(space, 1, "\n" + std::string(indent, ' '));
    line = space + 1 + indent;
  }
  return text;
}

std::string argument_help(const Argument& argument) {
  std::string name = argument.name;
  if (const std::size_t comma = name.find(','); comma != std::string::npos)
    name.insert(comma + 1, " ");
  std::string help = argument.help;
  if (!argument.choices.empty()) help += fmt::format(": {}", fmt::join(argument.choices, ", "));
  return fmt::format("  {:<{}} {}\n", name + " " + argument.value, kNameWidth - 3,
                     wrapped(help, kNameWidth));
}

/// One line. A sentence that is too long for it ends at its last clause that fits, or at a word.
std::string bundled_help(const std::string& name) {
  std::string line = fmt::format("  {:<20} {}", name, describe_bundled(name));
  if (line.size() > kHelpWidth) {
    const std::size_t clause = line.find_last_of(":;(", kHelpWidth);
    if (clause != std::string::npos && clause > kHelpWidth / 2) {
      line.resize(clause);
    } else {
      line.replace(line.rfind(' ', kHelpWidth - 3), std::string::npos, "...");
    }
  }
  return line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
}

}  // namespace

std::string overview_help(const std::vector<Command>& commands) {
  std::string text =
      "Finds everything that matches a grammar, in sequences and in graphs.\n\n"
      "Usage: gramatrix COMMAND [OPTIONS] ...\n\nCommands:\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:<11}{}\n", command.name, command.summary);
  }
  text += "\nExamples:\n";
  for (const Command& command : commands) text += fmt::format("  {}\n", command.examples.front());
  text += "\nGRAMMAR is a file, rules after -e, or one of the bundled grammars:\n";
  for (const std::string& name : Grammar::bundled()) text += bundled_help(name);
  return text + "\n'gramatrix COMMAND --help' lists a command's options.\n";
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("{}.\n\nUsage: gramatrix {} [OPTIONS] {}\n\nExamples:\n",
                                 command.summary, command.name, command.operands);
  for (const std::string& example : command.examples) text += fmt::format("  {}\n", example);
  if (!command.arguments.empty()) text += "\nOptions:\n";
  for (const Argument& argument : command.arguments) text += argument_help(argument);
  return text;
}

}  // namespace gramatrix::cli
