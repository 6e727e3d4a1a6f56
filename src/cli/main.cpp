#include <algorithm>
#include <csignal>
#include <cstdio>
#include <new>

#include "cli/command_line.hpp"
#include "cli/help.hpp"
#include "cli/messages.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

bool is_help(const std::string& word) { return word == "--help" || word == "-h"; }

ExitStatus show(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    throw LimitError("cannot write to standard output");
  }
  return kDone;
}

ExitStatus run(std::vector<std::string> words) {
  if (words.empty()) {
    std::fputs(overview_help(all_commands()).c_str(), stderr);
    return kBadInput;
  }
  if (words[0] == "--version") return show("gramatrix " GRAMATRIX_VERSION "\n");
  if (is_help(words[0]) || words[0] == "help") {
    return show(words.size() == 1 ? overview_help(all_commands())
                                  : command_help(find_command(words[1])));
  }
  const Command command = find_command(words[0]);
  if (std::any_of(words.begin(), std::ranges::find(words, "--"), is_help)) {
    return show(command_help(command));
  }
  words.erase(words.begin());
  return command.run(parse_command_line(command, std::move(words)));
}

/// Dying by the signal itself gives the status that shells and workflow managers expect.
void end_by_signal(int signal) {
  discard_unfinished_outputs();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  // A signal that arrives ignored, as under nohup, stays so.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXCPU}) {
    if (std::signal(signal, end_by_signal) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, end_by_signal);
  // Past a file-size limit, the write fails and is reported like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

ExitStatus report(std::string_view message, ExitStatus status) {
  print_error(message);
  return status;
}

}  // namespace
}  // namespace gramatrix::cli

int main(int argc, char** argv) {
  using namespace gramatrix::cli;
  handle_signals();
  gramatrix::protect_inputs();
  try {
    const ExitStatus status = run({argv + 1, argv + argc});
    clear_progress();
    return status;
  } catch (const gramatrix::InputError& error) {
    return report(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return report("out of memory", kLimit);
  } catch (const std::exception& error) {
    return report(error.what(), kLimit);
  }
}
