#include "cli/command.hpp"

namespace gramatrix::cli {

// Each is defined in the file of its name.
Command check_command();
Command completion_command();
Command devices_command();
Command explain_command();
Command parse_command();
Command paths_command();
Command manual_command();
Command reach_command();
Command search_command();
Command table_command();

std::vector<Command> all_commands() {
  return {
      search_command(), check_command(),      table_command(),   parse_command(),
      reach_command(),  paths_command(),      explain_command(), devices_command(),
      manual_command(), completion_command(),
  };
}

}  // namespace gramatrix::cli
