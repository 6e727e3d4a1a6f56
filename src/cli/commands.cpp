#include "cli/command.hpp"

namespace gramatrix::cli {

// Each is defined in the file of its name.
Command explain_command();

std::vector<Command> all_commands() {
  return {
      explain_command(),
  };
}

}  // namespace gramatrix::cli
