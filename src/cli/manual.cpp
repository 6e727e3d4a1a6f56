#include <fmt/format.h>

#include "cli/command.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/grammar.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

/// One line of text that roff shows as it stands.
std::string roff_text(std::string_view text) {
  std::string result = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) {
    result += c == '\\'   ? "\\e"
              : c == '-'  ? "\\-"
              : c == '\'' ? "\\(aq"
              : c == '^'  ? "\\(ha"
                          : std::string(1, c);
  }
  return result;
}

std::string roff_argument(const Argument& argument) {
  std::string names = argument.name;
  if (const std::size_t comma = names.find(','); comma != std::string::npos) {
    names.insert(comma + 1, " ");
  }
  std::string help = argument.help;
  if (!argument.choices.empty()) help += fmt::format(": {}", fmt::join(argument.choices, ", "));
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff_text(names),
                     roff_text(argument.value), roff_text(help));
}

std::string roff_command(const Command& command) {
  std::string text = fmt::format(".SS gramatrix {} {}\n{}.\n.PP\n.RS\n.nf\n", command.name,
                                 roff_text(command.operands), roff_text(command.summary));
  for (const std::string& example : command.examples) text += roff_text(example) + "\n";
  text += ".fi\n.RE\n";
  for (const Argument& argument : command.arguments) text += roff_argument(argument);
  return text;
}

constexpr std::string_view kManualPage = R"(.TH GRAMATRIX 1 "" "gramatrix {version}" "User Commands"
.nh
.ad l
.SH NAME
gramatrix \- find everything that matches a grammar, in sequences and in graphs
.SH SYNOPSIS
.B gramatrix
.IR COMMAND " [" OPTIONS "] ..."
.SH DESCRIPTION
GRAMMAR is a file, rules after \fB\-e\fR, or the name of a bundled grammar:
{grammars}.
.PP
INPUT and GRAPH are files, or \fB\-\fR for standard input.
Formats, encodings and compression are detected from the content.
Results go to standard output, and messages to standard error.
.SH COMMANDS
{commands}.SH EXIT STATUS
.TP
0
Done, with or without hits.
.TP
1
\fBcheck\fR or \fBparse\fR rejected a record.
.TP
2
Bad usage or input.
.TP
3
A limit was reached, or a resource failed.
.SH SEE ALSO
The full manual is in \fIshare/doc/gramatrix\fR of a system installation, and in \fIdocs\fR of the source.
)";

}  // namespace

Command manual_command() {
  Command command{.name = "manual",
                  .summary = "Print the man page",
                  .examples = {"gramatrix manual > gramatrix.1"}};
  command.run = [](const std::vector<std::string>& operands) {
    if (!operands.empty()) throw InputError("manual takes no arguments");
    std::string commands;
    for (const Command& each : all_commands()) commands += roff_command(each);
    const std::string grammars = fmt::to_string(fmt::join(Grammar::bundled(), ", "));
    Output output("-");
    output.write(fmt::format(kManualPage, fmt::arg("version", GRAMATRIX_VERSION),
                             fmt::arg("grammars", roff_text(grammars)),
                             fmt::arg("commands", commands)));
    output.commit();
    return kDone;
  };
  return command;
}

}  // namespace gramatrix::cli
