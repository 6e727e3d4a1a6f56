#include "cli/command.hpp"

namespace gramatrix::cli {

// Each is defined in the file of its name.
Command explain_command();
Command reach_command();

std::vector<Command> all_commands() {
  return {
      reach_command(),
      explain_command(),
  };
}

}  // namespace gramatrix::cli
