#include "gramatrix/search.hpp"

#include <fmt/core.h>

#include <memory>

#include "cli/arguments.hpp"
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
      enum_argument<HitFormat>("--format", "How to write hits (default: bed, or gaf for graphs)",
                               {{"bed", HitFormat::Bed},
                                {"gff3", HitFormat::Gff3},
                                {"tsv", HitFormat::Tsv},
                                {"jsonl", HitFormat::JsonLines},
                                {"fasta", HitFormat::Fasta},
                                {"gaf", HitFormat::Gaf}},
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
      switch_argument("--skip-masked", "Drop hits that include a lower-case letter",
                      options.skip_masked),
      enum_argument<Select>(
          "--select", "Keep all hits, those inside no other, or one of each overlapping group",
          {{"all", Select::All}, {"longest", Select::Longest}, {"best", Select::Best}},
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
  };
}

ExitStatus run_search(const SearchArguments& arguments, std::vector<std::string> operands) {
  const Grammar grammar = arguments.common.take_grammar(operands);
  const Sequences sequences = arguments.input.sequences(operands);
  SearchOptions options = arguments.options;
  options.input = arguments.input.options();
  options.run = arguments.common.run_options();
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
                   "gramatrix search gnra assembly.gfa --format fasta"},
      .arguments = search_arguments(*arguments),
      .run = [arguments](std::vector<std::string> operands) {
        return run_search(*arguments, std::move(operands));
      }};
  arguments->input.add_to(command);
  arguments->common.add_to(command, frontend::algorithms(frontend::Task::Search));
  return command;
}

}  // namespace gramatrix::cli
