#include "gramatrix/parse.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "cli/arguments.hpp"
#include "cli/forest_argument.hpp"
#include "cli/messages.hpp"
#include "cli/sequence_arguments.hpp"
#include "gramatrix/cost.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {
namespace {

struct ParseArguments {
  CommonArguments common;
  SequenceArguments input;
  TreeFormat format = TreeFormat::Brackets;
  std::optional<ForestFormat> forest;
  std::uint64_t limit = 1;
  bool count = false;
  bool by_cost = false;
  bool inside = false;
  bool structure = false;
};

void validate(const ParseArguments& arguments) {
  const bool lists_by_cost = arguments.by_cost || arguments.structure;
  const std::array<std::pair<bool, std::string_view>, 4> results = {
      {{arguments.count, "--count"},
       {arguments.forest.has_value(), "--forest"},
       {arguments.inside, "--inside"},
       {lists_by_cost, arguments.structure ? "--structure" : "--order cost"}}};
  std::string_view asked;
  for (const auto& [is_asked, flag] : results) {
    if (!is_asked) continue;
    if (!asked.empty()) throw InputError(fmt::format("give {} or {}, not both", asked, flag));
    asked = flag;
  }
  if ((arguments.inside || arguments.structure) && arguments.format == TreeFormat::Dot) {
    throw InputError(fmt::format("{} prints no tree, so it has no --format dot", asked));
  }
}

std::string json_record(std::string_view record) {
  return fmt::format(R"({{"record":"{}")", frontend::json_text(record));
}

void print_trees(const ParseArguments& arguments, std::string_view record, const Forest& forest,
                 const TextSink& write) {
  const bool is_json = arguments.format == TreeFormat::Json;
  Trees trees = forest.trees();
  for (std::uint64_t count = 0; arguments.limit == 0 || count < arguments.limit; ++count) {
    const Tree tree = trees.next();
    if (tree.empty()) break;
    if (is_json) write(json_record(record) + R"(,"tree":)");
    if (arguments.format == TreeFormat::Brackets) write(fmt::format("{}\t", record));
    write_tree(tree, arguments.format, write);
    write(is_json ? "}\n" : "\n");
  }
}

void print_cheapest(const ParseArguments& arguments, std::string_view record, const Forest& forest,
                    const TextSink& write) {
  CheapestTrees trees = forest.cheapest_trees();
  for (std::uint64_t count = 0; arguments.limit == 0 || count < arguments.limit; ++count) {
    const Tree tree = trees.next();
    if (tree.empty()) break;
    const std::string cost = format_cost(trees.cost());
    if (arguments.format == TreeFormat::Json) {
      write(json_record(record) + R"(,"tree":)");
      write_tree(tree, arguments.format, write);
      if (arguments.structure) write(fmt::format(R"(,"structure":"{}")", trees.structure()));
      write(fmt::format(",\"cost\":{}}}\n", cost));
    } else if (arguments.format == TreeFormat::Dot) {
      write(fmt::format("// cost {}\n", cost));
      write_tree(tree, arguments.format, write);
      write("\n");
    } else {
      write(fmt::format("{}\t", record));
      arguments.structure ? write(trees.structure()) : write_tree(tree, arguments.format, write);
      write(fmt::format("\t{}\n", cost));
    }
  }
}

/// Returns whether the record has a derivation.
bool print_inside(const ParseArguments& arguments, std::string_view record, const Forest& forest,
                  const TextSink& write) {
  const double cost = forest.inside_cost();
  if (arguments.format == TreeFormat::Json) {
    write(fmt::format("{},\"cost\":{}}}\n", json_record(record),
                      std::isinf(cost) ? "null" : format_cost(cost)));
  } else {
    write(fmt::format("{}\t{}\n", record, format_cost(cost)));
  }
  return !std::isinf(cost);
}

void print_rejection(std::string_view record, const Rejection& rejection, bool is_file) {
  const std::string place =
      is_file ? fmt::format("{}:{}:{}", record, rejection.line, rejection.column)
              : fmt::format("record {}, position {}", record, rejection.position + 1);
  print_error(fmt::format("{}: {}\n{}", place, rejection.message, rejection.excerpt));
}

ExitStatus run_parse(const ParseArguments& arguments, std::vector<std::string> operands) {
  validate(arguments);
  const bool by_cost = arguments.by_cost || arguments.structure;
  const Grammar grammar = arguments.common.take_grammar(operands);
  const Sequences sequences = arguments.input.sequences(operands);
  ParseOptions options{arguments.input.options(), arguments.common.run_options(),
                       by_cost || arguments.inside};
  // Base pairs are of bases, even on a line without a FASTA header.
  if (arguments.structure && options.input.alphabet == Alphabet::Auto &&
      frontend::plain_alphabet(grammar) == Alphabet::Dna) {
    options.input.alphabet = Alphabet::Dna;
  }
  Output output(arguments.common.output());
  const TextSink write = [&](std::string_view text) { output.write(text); };
  ExitStatus status = kDone;
  bool first_line_breaks_off = false;
  const auto on_forest = [&](std::string_view record, const Forest& forest) {
    if (std::exchange(first_line_breaks_off, false) && record == "2") {
      print_warning("each line is a record; --whole takes the file as one");
    }
    if (arguments.count) write(forest.count() + "\n");
    if (arguments.inside && print_inside(arguments, record, forest, write)) return;
    if (const std::optional<Rejection> rejection = forest.rejection()) {
      output.flush();
      print_rejection(record, *rejection, options.input.format == InputFormat::WholeText);
      status = kRejected;
      first_line_breaks_off = record == "1" && rejection->found.empty();
    } else if (arguments.forest) {
      forest.write(*arguments.forest, write);
    } else if (by_cost) {
      print_cheapest(arguments, record, forest, write);
    } else if (!arguments.count) {
      print_trees(arguments, record, forest, write);
    }
  };
  parse(grammar, sequences, on_forest, options);
  output.commit();
  return status;
}

}  // namespace

Command parse_command() {
  const auto arguments = std::make_shared<ParseArguments>();
  Command command{
      .name = "parse",
      .summary = "Show how the grammar derives each record, or where it stops matching",
      .operands = "GRAMMAR INPUT...",
      .examples = {"gramatrix parse dyck2 --text '([])()'",
                   "gramatrix parse json --whole data.json --format json",
                   R"(gramatrix parse -e "s: s s | 'a'" --text aaaaaaaa --count)",
                   "gramatrix parse knudsen_hein --text GGGCGCAGAAAUGCGCCC --structure"},
      .arguments =
          {enum_argument<TreeFormat>("--format", "How to print each derivation",
                                     {{"tree", TreeFormat::Brackets},
                                      {"json", TreeFormat::Json},
                                      {"dot", TreeFormat::Dot}},
                                     arguments->format),
           number_argument("--limit",
                           "At most this many derivations a record, or 0 for all (default: 1)",
                           arguments->limit),
           switch_argument("--count", "Print only how many derivations each record has",
                           arguments->count),
           enum_argument<bool>("--order",
                               "With `cost`, the cheapest derivations first, each with its cost",
                               {{"any", false}, {"cost", true}}, arguments->by_cost),
           switch_argument("--inside",
                           "Print only -log2 of the sum of 2^-cost over all derivations",
                           arguments->inside),
           switch_argument("--structure",
                           "As --order cost, with base pairs in dot-bracket form for the tree",
                           arguments->structure),
           forest_argument(arguments->forest)},
      .run = [arguments](std::vector<std::string> operands) {
        return run_parse(*arguments, std::move(operands));
      }};
  arguments->input.add_to(command);
  std::vector<std::string> algorithms = frontend::algorithms(frontend::Task::Parse);
  algorithms.emplace_back("layered");
  arguments->common.add_to(command, std::move(algorithms));
  return command;
}

}  // namespace gramatrix::cli
