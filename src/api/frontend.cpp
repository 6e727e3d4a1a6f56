#include "gramatrix/frontend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "api/notations.hpp"
#include "api/rules_of.hpp"
#include "forests/paths/graph_parser.hpp"
#include "gramatrix/error.hpp"
#include "grammar/letters.hpp"
#include "io/escapes.hpp"
#include "io/sequences/format.hpp"
#include "io/sequences/sequence_file.hpp"
#include "plan/graphs.hpp"
#include "plan/string_parser.hpp"
#include "plan/strings.hpp"
#include "support/text.hpp"

namespace gramatrix::frontend {

std::vector<std::string> notations() { return notation_names(); }

std::vector<std::string> algorithms(Task task) {
  switch (task) {
    case Task::Search:
      return plan::string_engine_names();
    case Task::Parse:
      return plan::string_parser_names();
    case Task::Reach:
      return plan::engine_names();
    case Task::Paths:
      return forests::graph_parser_names();
  }
  return {};
}

std::uint64_t memory_limit(const RunOptions& options) { return Context(options).memory_limit(); }

std::uint64_t parse_size(std::string_view option, const std::string& text) {
  char* end = nullptr;
  double bytes = std::strtod(text.c_str(), &end);
  std::string unit(end);
  std::erase(unit, ' ');
  std::ranges::transform(unit, unit.begin(), [](unsigned char c) { return std::toupper(c); });
  const std::size_t power = unit.empty() ? std::string::npos : std::string("KMGT").find(unit[0]);
  if (power != std::string::npos) {
    bytes = std::ldexp(bytes, 10 * static_cast<int>(power + 1));
    unit.erase(0, unit.substr(1) == "IB" || unit.substr(1) == "I" ? 2 : 1);
  }
  if ((!unit.empty() && unit != "B") || !(bytes >= 1 && bytes < 1e18)) {
    throw InputError(fmt::format("{} takes a size such as 512M or 4G, not '{}'", option, text));
  }
  return static_cast<std::uint64_t>(bytes);
}

std::string suggestion(std::string_view word, std::span<const std::string> candidates) {
  return gramatrix::suggestion(word, candidates);
}

std::string json_text(std::string_view text) { return io::json_text(text); }

Alphabet plain_alphabet(const Grammar& grammar) {
  const grammar::Rules& rules = compiled_of(grammar).written();
  if (rules.defaults.alphabet != Alphabet::Auto) return rules.defaults.alphabet;
  const auto has_lower_case = [](const grammar::Terminal& terminal) {
    return std::ranges::any_of(terminal.text, [](unsigned char c) { return std::islower(c) != 0; });
  };
  const bool names_bases = grammar::is_nucleotide_grammar(rules) &&
                           std::ranges::none_of(rules.terminals, has_lower_case);
  return names_bases ? Alphabet::Dna : Alphabet::Text;
}

bool has_assembly_graph(const Sequences& sequences, InputFormat format) {
  const SequenceOptions options{.format = format};
  const Context context;
  return std::ranges::any_of(sequences.sources(), [&](const Sequences::Source& source) {
    return io::is_assembly_graph(
        io::SequenceFile(source, options, io::Expected::Letters, context).format());
  });
}

}  // namespace gramatrix::frontend
