#pragma once

#include <functional>
#include <string>
#include <vector>

/// Commands describe their arguments as data. The parser, the help, the man page and the shell
/// completion are all made from it.
namespace gramatrix::cli {

enum ExitStatus : int { kDone = 0, kRejected = 1, kBadInput = 2, kLimit = 3 };

struct Argument {
  std::string name;   ///< `--max-len` or `-o,--output`.
  std::string value;  ///< What help shows for the value, such as `N`. Empty for a switch.
  std::string help;
  /// Called with each value given, or with "" for a switch. May throw an InputError.
  std::function<void(const std::string&)> store;
  std::vector<std::string> choices;  ///< If not empty, the only values allowed.
  bool repeats = false;
};

struct Command {
  std::string name;
  std::string summary;                ///< One line.
  std::string operands;               ///< For the usage line, such as `GRAMMAR INPUT...`.
  std::vector<std::string> examples;  ///< Whole command lines.
  std::vector<Argument> arguments;
  /// Runs the command on its positional arguments, after every `store`.
  std::function<ExitStatus(std::vector<std::string> operands)> run;
};

/// Every command, in the order that help lists them.
std::vector<Command> all_commands();

/// Builds only this one, which shortens start-up. Throws an InputError if there is none.
Command find_command(const std::string& name);

}  // namespace gramatrix::cli
