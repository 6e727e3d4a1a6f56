#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "cli/messages.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::cli {
namespace {

constexpr std::uint64_t kMostThreads = 4096;

Grammar with_warnings_printed(Grammar grammar) {
  for (const std::string& warning : grammar.warnings()) print_warning(warning);
  return grammar;
}

}  // namespace

std::uint64_t parse_number(const std::string& flag, const std::string& text, std::uint64_t least,
                           std::uint64_t most) {
  std::uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end && value >= least && value <= most) return value;
  const bool capped = most != std::numeric_limits<std::uint64_t>::max();
  throw InputError(fmt::format("{} takes a whole number from {}{}, not '{}'", flag, least,
                               capped ? fmt::format(" to {}", most) : " up", text));
}

double parse_real(const std::string& flag, const std::string& text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end && std::isfinite(value)) return value;
  throw InputError(fmt::format("{} takes a number such as 2 or 0.5, not '{}'", flag, text));
}

Argument switch_argument(std::string name, std::string help, bool& target) {
  return {std::move(name), "", std::move(help), [&target](const std::string&) { target = true; }};
}

Argument text_argument(std::string name, std::string value, std::string help, std::string& target) {
  return {std::move(name), std::move(value), std::move(help),
          [&target](const std::string& text) { target = text; }};
}

Argument choice_argument(std::string name, std::string help, std::vector<std::string> choices,
                         std::string& target) {
  Argument argument = text_argument(std::move(name), "NAME", std::move(help), target);
  argument.choices = std::move(choices);
  return argument;
}

Argument number_argument(std::string name, std::string help, std::uint64_t& target,
                         std::uint64_t least) {
  auto store = [&target, name, least](const std::string& text) {
    target = parse_number(name, text, least);
  };
  return {std::move(name), "N", std::move(help), std::move(store)};
}

Argument real_argument(std::string name, std::string value, std::string help,
                       std::optional<double>& target) {
  auto store = [&target, name](const std::string& text) { target = parse_real(name, text); };
  return {std::move(name), std::move(value), std::move(help), std::move(store)};
}

Argument alphabet_argument(Alphabet& target) {
  return enum_argument<Alphabet>("--alphabet", "What the letters are",
                                 {{"auto", Alphabet::Auto},
                                  {"dna", Alphabet::Dna},
                                  {"protein", Alphabet::Protein},
                                  {"text", Alphabet::Text},
                                  {"tokens", Alphabet::Tokens}},
                                 target);
}

void CommonArguments::add_to(Command& command, std::vector<std::string> algorithms) {
  algorithms.insert(algorithms.begin(), "auto");
  const std::vector<Argument> common = {
      {"-e,--expression", "RULES", "The grammar itself, in place of GRAMMAR",
       [this](const std::string& text) { expression_ = text; }},
      text_argument("--start", "RULE", "Start from this rule", grammar_.start),
      choice_argument("--notation", "The grammar's notation, if not as detected",
                      frontend::notations(), grammar_.notation),
      real_argument("--max-cost", "N",
                    "Match only what costs at most N (default: the grammar's own budget)",
                    grammar_.budget),
      text_argument("-o,--output", "FILE", "Write the result here", output_),
      {"-t,--threads", "N", "Use this many threads (default: all cores)",
       [this](const std::string& text) {
         run_.threads = static_cast<unsigned>(parse_number("--threads", text, 0, kMostThreads));
       }},
      {"--max-memory", "SIZE", "Use at most this much, such as 4G (default: 80% of what is free)",
       [this](const std::string& text) {
         grammar_.max_memory = run_.max_memory = frontend::parse_size("--max-memory", text);
       }},
      choice_argument("--algorithm", "The engine", std::move(algorithms), run_.algorithm),
      choice_argument("--backend", "Where it runs", {"cpu", "opencl", "cuda"}, run_.backend),
  };
  command.arguments.insert(command.arguments.end(), common.begin(), common.end());
}

Grammar CommonArguments::take_grammar(std::vector<std::string>& operands) const {
  if (!expression_ && operands.empty()) {
    throw InputError("give a GRAMMAR: a file, the name of a bundled one, or rules after -e");
  }
  if (expression_) return with_warnings_printed(Grammar::from_text(*expression_, grammar_));
  Grammar grammar = load_grammar(operands.front());
  operands.erase(operands.begin());
  return grammar;
}

Grammar CommonArguments::load_grammar(const std::string& path_or_name) const {
  return with_warnings_printed(Grammar::load(path_or_name, grammar_));
}

RunOptions CommonArguments::run_options() const {
  RunOptions options = run_;
  options.on_warning = print_warning;
  options.on_progress = show_progress;
  return options;
}

}  // namespace gramatrix::cli
