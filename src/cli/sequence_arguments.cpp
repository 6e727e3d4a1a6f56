#include "cli/sequence_arguments.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "cli/arguments.hpp"
#include "gramatrix/error.hpp"

namespace gramatrix::cli {

void SequenceArguments::add_to(Command& command) {
  const std::vector<Argument> arguments = {
      {.name = "--text",
       .value = "TEXT",
       .help = "The input itself, in place of INPUT",
       .store = [this](const std::string& text) { texts_.add_text(text); },
       .repeats = true},
      enum_argument<InputFormat>("--input-format", "The input's format, if not as detected",
                                 input_format_names(), options_.format),
      {"--whole", "", "Take each text file as one record, not one a line",
       [this](const std::string&) { options_.format = InputFormat::WholeText; }},
      alphabet_argument(options_.alphabet),
      enum_argument<Ambiguous>(
          "--ambiguous", "Whether N and the like match only '.', or what they could be",
          {{"wildcard", Ambiguous::Wildcard}, {"match", Ambiguous::Match}}, options_.ambiguous),
      switch_argument("--drop-gaps", "Leave out the gaps of an alignment: - . and ~",
                      options_.drop_gaps),
      text_argument("--reference", "FASTA", "The reference that CRAM input needs",
                    options_.reference),
  };
  command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
}

Sequences SequenceArguments::sequences(const std::vector<std::string>& operands) const {
  Sequences sequences = texts_;
  for (const std::string& path : operands) {
    // A misspelt name should not wait for the files before it.
    if (path != "-" && access(path.c_str(), R_OK) != 0) {
      throw InputError(fmt::format("{}: cannot read: {}", path, std::strerror(errno)));
    }
    sequences.add_file(path);
  }
  if (sequences.sources().empty()) {
    throw InputError("give an INPUT: a file, - for standard input, or letters after --text");
  }
  return sequences;
}

}  // namespace gramatrix::cli
