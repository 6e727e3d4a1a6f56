#include "gramatrix/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <set>

#include "cli/arguments.hpp"
#include "cli/grammar_list.hpp"
#include "cli/messages.hpp"
#include "cli/sequence_arguments.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

struct SearchArguments {
  CommonArguments common;
  SequenceArguments input;
  SearchOptions options;
  HitFormat format = HitFormat::Auto;
  bool count = false;
  std::vector<std::string> grammars;
};

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) {
    throw InputError(fmt::format("--shard takes a part and a total such as 2/8, not '{}'", text));
  }
  const std::uint64_t count = parse_number("N of --shard I/N", text.substr(slash + 1), 1);
  return {parse_number("I of --shard I/N", text.substr(0, slash), 1, count), count};
}

std::vector<Argument> search_arguments(SearchArguments& arguments) {
  SearchOptions& options = arguments.options;
  return {
      {.name = "-g,--grammar",
       .value = "PATH",
       .help = "In place of GRAMMAR: one of several to search at once, or a folder of them",
       .store = [&arguments](const std::string& text) { arguments.grammars.push_back(text); },
       .repeats = true},
      enum_argument<HitFormat>("--format", "How to write hits (default: bed, or gaf for graphs)",
                               {{"bed", HitFormat::Bed},
                                {"gff3", HitFormat::Gff3},
                                {"tsv", HitFormat::Tsv},
                                {"jsonl", HitFormat::JsonLines},
                                {"fasta", HitFormat::Fasta},
                                {"gaf", HitFormat::Gaf},
                                {"tblout", HitFormat::Tblout},
                                {"rnamotif", HitFormat::RnaMotif}},
                               arguments.format),
      switch_argument("--count", "Print only how many there are", arguments.count),
      switch_argument("--structure",
                      "Add each hit's dot-bracket structure and named parts (default format: tsv)",
                      options.with_structure),
      text_argument("--report", "FILE", "Also write a web page with a map, a table and drawings",
                    options.report),
      number_argument("--min-len", "Report no shorter hit", options.min_length),
      number_argument("--max-len", "Report no longer hit", options.max_length, 1),
      enum_argument<Strands>(
          "--strand", "Which strands of DNA to search",
          {{"both", Strands::Both}, {"forward", Strands::Forward}, {"reverse", Strands::Reverse}},
          options.strands),
      switch_argument("--circular", "Let hits run from the end of a record into its start",
                      options.circular),
      switch_argument("--follow-topology", "Do so only for records that their file calls circular",
                      options.follow_topology),
      switch_argument("--skip-masked", "Drop hits that include a lower-case letter",
                      options.skip_masked),
      enum_argument<Select>("--select",
                            "Keep all hits, those inside no other, one of each overlapping group, "
                            "or the best that do "
                            "not overlap",
                            {{"all", Select::All},
                             {"longest", Select::Longest},
                             {"best", Select::Best},
                             {"disjoint", Select::Disjoint}},
                            options.select),
      {"--shard", "I/N", "Search only part I of N, counting from 1",
       [&options](const std::string& text) { options.shard = parse_shard(text); }},
      number_argument("--max-walks",
                      "In a graph, report this many walks between two ends (default: 100)",
                      options.max_walks, 1),
      {"--overlap", "N", "In a graph, the overlap of links that state none (default: inferred)",
       [&options](const std::string& text) {
         options.overlap = parse_number("--overlap", text, 0);
       }},
      real_argument(
          "--min-bits", "X",
          "Of covariance models, report hits of X bits or more (default: each model's GA)",
          options.min_bits),
      real_argument("--max-evalue", "X", "Or those of E-value X or less (default without GA: 0.01)",
                    options.max_evalue),
      real_argument("--db-size", "MB",
                    "The megabases behind E-values (default: the input, on the strands searched)",
                    options.database_megabases),
      switch_argument("--exhaustive", "Search covariance models with no heuristic filter",
                      options.exhaustive),
  };
}

/// The released default is BED whatever the file is called, so the name only brings a warning.
void warn_of_other_format(const SearchArguments& arguments) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kFormats = {
      {{".gff3", "gff3"},
       {".gff", "gff3"},
       {".tsv", "tsv"},
       {".csv", "tsv"},
       {".jsonl", "jsonl"},
       {".json", "jsonl"},
       {".fasta", "fasta"},
       {".fa", "fasta"},
       {".fna", "fasta"},
       {".tblout", "tblout"},
       {".tbl", "tblout"},
       {".gtf", "gff3"}}};
  if (arguments.count || arguments.format != HitFormat::Auto) return;
  std::filesystem::path path = arguments.common.output();
  if (std::set<std::string>{".gz", ".bgz", ".xz", ".zst", ".bz2"}.contains(path.extension()))
    path.replace_extension();
  std::string extension = path.extension();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  for (const auto& [ending, format] : kFormats) {
    if (extension != ending || (format == "tsv" && arguments.options.with_structure)) continue;
    print_warning(fmt::format(
        "{} is written as {} whatever its name; for {}, add --format {}", arguments.common.output(),
        arguments.options.with_structure ? "TSV" : "BED (GAF for a graph)", ending, format));
  }
}

/// As a shell would take it.
std::string command_line() {
  std::string line;
  std::ifstream words("/proc/self/cmdline");
  for (std::string word; std::getline(words, word, '\0');) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 || std::strchr("_-+=.,/:@%", c) != nullptr;
    };
    if (line.empty()) {
      line = "gramatrix";
    } else if (!word.empty() && std::ranges::all_of(word, is_plain)) {
      line += " " + word;
    } else {
      line += " '";
      for (const char c : word) line += c == '\'' ? std::string("'\\''") : std::string(1, c);
      line += '\'';
    }
  }
  return line;
}

template <typename Grammars>
ExitStatus run_search(const SearchArguments& arguments, const Grammars& grammar,
                      const std::vector<std::string>& operands) {
  const Sequences sequences = arguments.input.sequences(operands);
  SearchOptions options = arguments.options;
  options.input = arguments.input.options();
  options.run = arguments.common.run_options();
  if (!options.report.empty()) options.command = command_line();
  warn_of_other_format(arguments);
  if (arguments.count) {
    Output output(arguments.common.output());
    output.write(fmt::format("{}\n", count_hits(grammar, sequences, options)));
    output.commit();
  } else {
    write_hits(grammar, sequences, arguments.common.output(), arguments.format, options);
  }
  return kDone;
}

}  // namespace

Command search_command() {
  const auto arguments = std::make_shared<SearchArguments>();
  Command command{
      .name = "search",
      .summary = "Find every match in sequences, or along the walks of an assembly graph",
      .operands = "GRAMMAR INPUT...",
      .examples = {"gramatrix search cloverleaf genome.fa.gz -o hits.bed",
                   "gramatrix search -e 'G N R A' reads.fq --count",
                   "gramatrix search -g gnra -g motifs/ genome.fa",
                   "gramatrix search gnra assembly.gfa --format fasta"},
      .arguments = search_arguments(*arguments),
      .run = [arguments](std::vector<std::string> operands) {
        const CommonArguments& common = arguments->common;
        if (arguments->grammars.empty()) {
          const Grammar grammar = common.take_grammar(operands);
          return run_search(*arguments, grammar, operands);
        }
        if (common.has_expression()) throw InputError("give -e or -g, not both");
        return run_search(*arguments, load_grammars(arguments->grammars, common), operands);
      }};
  arguments->input.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Search));
  return command;
}

}  // namespace gramatrix::cli
