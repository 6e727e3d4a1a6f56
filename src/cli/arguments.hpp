#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "gramatrix/grammar.hpp"
#include "gramatrix/options.hpp"

/// Arguments that several commands take. Each stores into a variable that must outlive the command.
namespace gramatrix::cli {

Argument switch_argument(std::string name, std::string help, bool& target);
Argument text_argument(std::string name, std::string value, std::string help, std::string& target);
Argument choice_argument(std::string name, std::string help, std::vector<std::string> choices,
                         std::string& target);
Argument number_argument(std::string name, std::string help, std::uint64_t& target,
                         std::uint64_t least = 0);
Argument real_argument(std::string name, std::string value, std::string help,
                       std::optional<double>& target);
Argument alphabet_argument(Alphabet& target);

template <typename Enum>
Argument enum_argument(std::string name, std::string help,
                       const std::vector<std::pair<std::string, Enum>>& values, Enum& target) {
  Argument argument{std::move(name), "NAME", std::move(help), [values, &target](const auto& text) {
                      for (const auto& [word, value] : values) {
                        if (word == text) target = value;
                      }
                    }};
  for (const auto& value : values) argument.choices.push_back(value.first);
  return argument;
}

/// The whole number in `text`, or an InputError that names `flag`.
std::uint64_t parse_number(const std::string& flag, const std::string& text, std::uint64_t least,
                           std::uint64_t most = std::numeric_limits<std::uint64_t>::max());

/// The finite number in `text`, or an InputError that names `flag`.
double parse_real(const std::string& flag, const std::string& text);

/// GRAMMAR, `-e`, `--start`, `--notation`, `-o`, `--threads`, `--max-memory`, `--algorithm` and
/// `--backend`.
class CommonArguments {
 public:
  /// `algorithms` are the values of `--algorithm` beside `auto`.
  void add_to(Command& command, std::vector<std::string> algorithms);

  /// Loads the grammar, taking it off the front of `operands` unless `-e` gave it, and prints its
  /// warnings.
  Grammar take_grammar(std::vector<std::string>& operands) const;

  /// Loads a file or a bundled grammar, and prints its warnings.
  Grammar load_grammar(const std::string& path_or_name) const;

  bool has_expression() const { return expression_.has_value(); }

  /// Warnings go to standard error, and so does progress if that is a terminal.
  RunOptions run_options() const;

  /// The file for the result; `-` is standard output.
  const std::string& output() const { return output_; }

 private:
  std::optional<std::string> expression_;
  GrammarOptions grammar_;
  RunOptions run_;
  std::string output_ = "-";
};

}  // namespace gramatrix::cli
