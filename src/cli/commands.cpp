#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "cli/command.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::cli {

// Each is defined in the file of its name.
Command check_command();
Command completion_command();
Command devices_command();
Command explain_command();
Command index_command();
Command parse_command();
Command paths_command();
Command manual_command();
Command reach_command();
Command search_command();
Command table_command();

constexpr std::pair<std::string_view, Command (*)()> kCommands[] = {
    {"search", search_command}, {"check", check_command},           {"table", table_command},
    {"parse", parse_command},   {"reach", reach_command},           {"paths", paths_command},
    {"index", index_command},   {"explain", explain_command},       {"devices", devices_command},
    {"manual", manual_command}, {"completion", completion_command},
};

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  for (const auto& [name, make] : kCommands) commands.push_back(make());
  return commands;
}

Command find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const auto& [known, make] : kCommands) {
    if (known == name) return make();
    names.emplace_back(known);
  }
  const std::string hint = frontend::suggestion(name, names);
  throw InputError(
      fmt::format("unknown command '{}'{}", name, hint.empty() ? "; see --help" : hint));
}

}  // namespace gramatrix::cli
