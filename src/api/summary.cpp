#include "api/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/letters.hpp"
#include "grammar/printer.hpp"
#include "plan/parser_choice.hpp"
#include "plan/strings.hpp"

namespace gramatrix {
namespace {

std::string terminal_list(const grammar::Rules& rules) {
  constexpr std::size_t kListed = 24;
  std::string list = rules.terminals.empty() ? "none" : "";
  for (std::size_t i = 0; i < std::min(rules.terminals.size(), kListed); ++i) {
    list += (i == 0 ? "" : " ") + grammar::print(rules.terminals[i]);
  }
  if (rules.terminals.size() > kListed)
    list += fmt::format(" and {} more", rules.terminals.size() - kListed);
  return list;
}

std::string length_range(grammar::Lengths lengths) {
  if (lengths.derives_nothing()) return "no words";
  if (!lengths.bounded()) return fmt::format("{} or more", lengths.min);
  if (lengths.min == lengths.max) return std::to_string(lengths.min);
  return fmt::format("{} to {}", lengths.min, lengths.max);
}

grammar::Lengths start_lengths(const grammar::Rules& rules) {
  return grammar::lengths(rules)[rules.start_body()];
}

std::string engine_fact(const strings::Query& query, bool is_bounded, const Context& context) {
  constexpr std::uint64_t kGenome = 5'000'000, kGene = 2'000;
  const auto workload = [&](std::uint64_t letters) {
    return strings::Workload{
        .letters = letters, .longest_record = letters, .whole_tables = !is_bounded};
  };
  std::unique_ptr<strings::Engine> engine;
  if (is_bounded) {
    engine = plan::string_engine(query, workload(kGenome), context);
  } else if (context.options().algorithm == "auto") {
    const grammar::SpanForm form = grammar::to_span_form(query.grammars, query.max_length);
    engine = plan::parser_if_better(
        query, workload(kGenome), [&]() -> auto& { return form; }, context);
  }
  if (engine) return fmt::format("{}, to search {} letters", engine->name(), kGenome);
  return fmt::format("{}, to search {} letters; a long record needs --max-len",
                     plan::string_engine(query, workload(kGene), context)->name(), kGene);
}

std::string string_facts(const grammar::Rules& rules, const ExplainOptions& options) {
  constexpr std::array kAlphabetNames = {"auto", "dna", "protein", "text", "tokens"};
  Alphabet alphabet =
      options.alphabet != Alphabet::Auto ? options.alphabet : rules.defaults.alphabet;
  if (alphabet == Alphabet::Auto)
    alphabet = grammar::is_nucleotide_grammar(rules) ? Alphabet::Dna : Alphabet::Text;
  const grammar::LetterGrammar bound =
      grammar::bind_letters(rules, alphabet, rules.defaults.ambiguous_match);
  const grammar::Lengths lengths = start_lengths(bound.rules);

  strings::Query query{.grammars = {&bound, 1}};
  if (options.max_length != 0) {
    query.max_length = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(options.max_length, grammar::kUnbounded));
  }
  return fact("alphabet", kAlphabetNames[static_cast<std::size_t>(alphabet)]) +
         fact("lengths", length_range(lengths)) +
         fact("engine", engine_fact(query, lengths.bounded() || options.max_length != 0,
                                    Context(options.run)));
}

}  // namespace

std::string fact(std::string_view name, std::string_view value) {
  return fmt::format("{:<11}{}\n", std::string(name) + ":", value);
}

bool has_labels(const grammar::Rules& rules) {
  return std::ranges::any_of(rules.terminals, [](const grammar::Terminal& terminal) {
    return terminal.reversed ||
           (terminal.kind == grammar::Terminal::Kind::Name && terminal.text.size() > 1);
  });
}

std::string summarise(const grammar::Rules& rules, const ExplainOptions& options) {
  constexpr std::array kClassNames = {"regular", "context-free", "conjunctive", "Boolean"};
  const std::string facts =
      fact("start", rules.rules[rules.start].name) +
      fact("class", kClassNames[static_cast<std::size_t>(grammar::classify(rules))]) +
      fact("rules", std::to_string(rules.rules.size())) + fact("terminals", terminal_list(rules));
  if (options.alphabet != Alphabet::Auto || !has_labels(rules))
    return facts + string_facts(rules, options);
  return facts + fact("alphabet", "edge labels or tokens") +
         fact("lengths", length_range(start_lengths(rules)));
}

}  // namespace gramatrix
