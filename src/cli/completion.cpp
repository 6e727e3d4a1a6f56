#include <fmt/format.h>

#include <array>

#include "cli/command.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/grammar.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

using Words = std::vector<std::string>;

constexpr std::array kShellNames = {"bash", "fish", "zsh"};

std::string spaced(const Words& words) { return fmt::to_string(fmt::join(words, " ")); }

Words flags_of(const Argument& argument) {
  const std::size_t comma = argument.name.find(',');
  if (comma == std::string::npos) return {argument.name};
  return {argument.name.substr(0, comma), argument.name.substr(comma + 1)};
}

/// What the first operand may be, beside a file.
Words first_operands(const Command& command) {
  if (command.operands.starts_with("GRAMMAR")) return Grammar::bundled();
  return command.operands == "SHELL" ? Words(kShellNames.begin(), kShellNames.end()) : Words{};
}

/// In single quotes, for any of the shells. Characters of `escaped` get a backslash.
std::string shell_word(std::string_view text, std::string_view escaped = "") {
  std::string word = "'";
  for (const char c : text) {
    if (escaped.find(c) != std::string_view::npos) word += '\\';
    word += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return word + "'";
}

constexpr std::string_view kBashScript = R"(_gramatrix() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} flag=${{COMP_WORDS[COMP_CWORD - 1]}} words flags
  # Bash splits --flag=value into three words.
  [[ $flag == = ]] && flag=${{COMP_WORDS[COMP_CWORD - 2]}}
  [[ $word == = ]] && word=
  if ((COMP_CWORD == 1)); then
    COMPREPLY=($(compgen -W '{names} --help --version' -- "$word"))
    return
  fi
  case ${{COMP_WORDS[1]}} in
{cases}  esac
  [[ $word == -* ]] && words=$flags
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  if [[ $flag == "${{COMP_WORDS[1]}}" && $word != -* ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O ${{#COMPREPLY[@]}} COMPREPLY < <(compgen -f -- "$word")
  fi
}}
complete -o default -F _gramatrix gramatrix
)";

std::string bash_script(const std::vector<Command>& commands) {
  Words names;
  std::string cases;
  for (const Command& command : commands) {
    names.push_back(command.name);
    Words flags = {"--help"};
    cases += fmt::format("    {0})\n      case $flag in\n        {0}) words='{1}' ;;\n",
                         command.name, spaced(first_operands(command)));
    for (const Argument& argument : command.arguments) {
      flags.push_back(spaced(flags_of(argument)));
      if (argument.choices.empty()) continue;
      cases += fmt::format("        {}) words='{}' ;;\n", fmt::join(flags_of(argument), "|"),
                           spaced(argument.choices));
    }
    cases += fmt::format("      esac\n      flags='{}' ;;\n", spaced(flags));
  }
  return fmt::format(kBashScript, fmt::arg("names", spaced(names)), fmt::arg("cases", cases));
}

std::string fish_script(const std::vector<Command>& commands) {
  std::string text;
  for (const Command& command : commands) {
    text += fmt::format("complete -c gramatrix -n __fish_use_subcommand -f -a {} -d {}\n",
                        command.name, shell_word(command.summary, "\\"));
    const std::string head =
        fmt::format("complete -c gramatrix -n '__fish_seen_subcommand_from {}'", command.name);
    text += fmt::format("{} -n '__fish_is_nth_token 2' -a '{}'\n", head,
                        spaced(first_operands(command)));
    for (const Argument& argument : command.arguments) {
      text += head;
      for (const std::string& flag : flags_of(argument)) {
        text += flag.starts_with("--") ? " -l " + flag.substr(2) : " -s " + flag.substr(1);
      }
      if (!argument.value.empty()) text += " -r";
      if (!argument.choices.empty()) text += fmt::format(" -f -a '{}'", spaced(argument.choices));
      text += fmt::format(" -d {}\n", shell_word(argument.help, "\\"));
    }
  }
  return text;
}

constexpr std::string_view kZshScript = R"(#compdef gramatrix
_gramatrix() {{
  if ((CURRENT == 2)); then
    local -a names=({names}
    )
    _describe command names
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{cases}  esac
}}
if [[ $funcstack[1] == _gramatrix ]]; then _gramatrix "$@"; else compdef _gramatrix gramatrix; fi
)";

std::string zsh_script(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += "\n      " + shell_word(command.name + ":" + command.summary);
    cases += fmt::format("    {}) _arguments \\\n", command.name);
    for (const Argument& argument : command.arguments) {
      const std::string values =
          argument.choices.empty() ? "_files" : fmt::format("({})", spaced(argument.choices));
      for (const std::string& flag : flags_of(argument)) {
        cases += fmt::format(
            "      '{}{}['{}']{}' \\\n", argument.repeats ? "*" : "", flag,
            shell_word(argument.help, "[]:\\"),
            argument.value.empty() ? "" : fmt::format(":{}:{}", argument.value, values));
      }
    }
    cases += fmt::format("      '1:operand:{{compadd -- {}; _files}}' '*:file:_files' ;;\n",
                         spaced(first_operands(command)));
  }
  return fmt::format(kZshScript, fmt::arg("names", names), fmt::arg("cases", cases));
}

}  // namespace

Command completion_command() {
  Command command{.name = "completion",
                  .summary = "Print the tab completion script for bash, fish or zsh",
                  .operands = "SHELL",
                  .examples = {"gramatrix completion bash"}};
  command.run = [](const Words& operands) {
    constexpr std::array kScripts = {bash_script, fish_script, zsh_script};
    for (std::size_t shell = 0; shell < kShellNames.size(); ++shell) {
      if (operands != Words{kShellNames[shell]}) continue;
      Output output("-");
      output.write(kScripts[shell](all_commands()));
      output.commit();
      return kDone;
    }
    throw InputError(fmt::format("give one SHELL: {}", fmt::join(kShellNames, ", ")));
  };
  return command;
}

}  // namespace gramatrix::cli
