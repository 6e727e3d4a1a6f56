#include "plan/string_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "forests/deterministic/table_printer.hpp"
#include "grammar/allowance.hpp"
#include "grammar/folding.hpp"
#include "support/text.hpp"

namespace gramatrix::plan {
namespace {

using ParserPointer = std::unique_ptr<forests::DeterministicParser>;

[[noreturn]] void refuse(std::string_view wanted, const std::vector<std::string>& conflicts,
                         std::string_view topic) {
  throw InputError(
      fmt::format("the grammar is not {}: {}\n`explain --show {}` lists every conflict, and "
                  "--algorithm gll takes any grammar",
                  wanted, conflicts.front(), topic));
}

ParserPointer ll_parser(const grammar::LetterGrammar& grammar, const Context& context) {
  forests::Bnf bnf = forests::to_bnf(grammar, forests::Recursion::Right, context);
  const forests::LlTable table = forests::least_ll_table(bnf, context);
  if (table.conflicts == 0) return forests::make_ll_parser(std::move(bnf), table, context);
  refuse(fmt::format("LL(k) for any k up to {}", forests::kLongestLookahead),
         forests::TablePrinter(grammar, bnf).conflicts(table), "ll");
}

ParserPointer lr_parser(const grammar::LetterGrammar& grammar, const Context& context) {
  forests::Bnf bnf = forests::to_bnf(grammar, forests::Recursion::Left, context);
  forests::LrTable table = *forests::lr_table(bnf, forests::LrMethod::Lalr, context);
  // Merging states can only add conflicts between reductions.
  if (!table.conflicts.empty() &&
      std::ranges::none_of(table.conflicts, &forests::LrConflict::shifts)) {
    table = *forests::lr_table(bnf, forests::LrMethod::Canonical, context);
  }
  if (table.conflicts.empty()) return forests::make_lr_parser(std::move(bnf), table, context);
  refuse("LR(1)", forests::TablePrinter(grammar, bnf).conflicts(table),
         table.method == forests::LrMethod::Lalr ? "lalr" : "clr");
}

/// Null unless the grammar is strong LL(k), and so small that all its lookaheads are few.
ParserPointer quick_ll_parser(const grammar::LetterGrammar& grammar, const Context& context) {
  constexpr double kMostCells = 50'000;
  const double cells = static_cast<double>(grammar.rules.exprs.size()) *
                       std::pow(grammar.codes.size, forests::kLongestLookahead);
  if (cells > kMostCells) return nullptr;
  forests::Bnf bnf = forests::to_bnf(grammar, forests::Recursion::Right, context);
  if (bnf.productions.size() > 2 * grammar.rules.exprs.size()) return nullptr;
  const forests::LlTable table = forests::least_ll_table(bnf, context);
  return table.conflicts == 0 ? forests::make_ll_parser(std::move(bnf), table, context) : nullptr;
}

const forests::Root* root_of_whole(const forests::Outcome& outcome, std::size_t letters) {
  const forests::Root* const root = std::ranges::find(outcome.roots, letters, &forests::Root::to);
  return root == outcome.roots.end() ? nullptr : root;
}

}  // namespace

std::vector<std::string> string_parser_names() { return {"gll", "glr", "ll", "lr"}; }

StringParser::StringParser(grammar::LetterGrammar grammar, forests::Derivations derivations,
                           const Context& context)
    : grammar_(std::move(grammar)), context_(context) {
  if (context.options().backend != "cpu") {
    throw InputError(fmt::format("parsers run on the cpu back end only, not on '{}'",
                                 context.options().backend));
  }
  const grammar::MemoryAllowance allowance(context.memory_limit());
  const std::string& name = context.options().algorithm;
  const bool only_words = derivations == forests::Derivations::None;
  // These two answer for the grammar as it is written.
  if (name != "ll" && name != "lr") {
    grammar_ = only_words ? fold_regular_parts(grammar_) : narrow_regular_conjuncts(grammar_);
    const std::size_t written = grammar_.rules.rules.size();
    grammar_.rules = forests::rules_for(derivations, std::move(grammar_.rules));
    finds_all_derivations_ = grammar_.rules.rules.size() == written;
  }
  if (name == "auto") {
    try_tables(only_words);
  } else if (name == "ll") {
    deterministic_ = ll_parser(grammar_, context);
  } else if (name == "lr") {
    deterministic_ = lr_parser(grammar_, context);
  } else if (name == "glr") {
    general_ = forests::parse_glr;
  } else if (name != "gll" && !(only_words && name == "automaton")) {
    throw InputError(fmt::format("unknown algorithm '{}' for parsing{}", name,
                                 suggestion(name, string_parser_names())));
  }
}

/// Only where the grammar is small enough to find out in a moment.
void StringParser::try_tables(bool only_words) {
  constexpr std::uint64_t kEffort = 60'000;
  if (grammar_.rules.uses(grammar::Op::Conjunction) || grammar_.rules.uses(grammar::Op::Negation))
    return;
  forests::Bnf bnf = forests::to_bnf(grammar_, forests::Recursion::Left, context_);
  const std::optional<forests::LrTable> table =
      forests::lr_table(bnf, forests::LrMethod::Lalr, context_, kEffort);
  if (!table) return;
  if (table->conflicts.empty()) {
    deterministic_ = forests::make_lr_parser(std::move(bnf), *table, context_);
  } else if (!only_words) {
    deterministic_ = quick_ll_parser(grammar_, context_);
  } else if (std::ranges::all_of(table->conflicts, &forests::LrConflict::shifts)) {
    always_shifting_ = forests::make_lr_parser(std::move(bnf), *table, context_);
  }
}

bool StringParser::accepts_at_first_try(std::span<const grammar::Letter> letters) const {
  return always_shifting_ && always_shifting_->accepts(letters, context_);
}

const forests::Machine& StringParser::machine() const {
  std::call_once(machine_built_, [&] {
    const grammar::MemoryAllowance allowance(context_.memory_limit());
    machine_.emplace(grammar_, forests::Machine::Ending::AtTheEnd, context_);
  });
  return *machine_;
}

std::optional<bool> StringParser::accepts(std::span<const grammar::Letter> letters,
                                          std::uint64_t effort) const {
  if (deterministic_) return deterministic_->accepts(letters, context_);
  const forests::Outcome outcome =
      general_({.machine = machine(), .letters = letters, .effort = effort}, context_);
  if (outcome.gave_up) return std::nullopt;
  return root_of_whole(outcome, letters.size()) != nullptr;
}

forests::Parse StringParser::parse(std::span<const grammar::Letter> letters) const {
  if (deterministic_) return deterministic_->parse(letters, context_);
  forests::Outcome outcome =
      general_({.machine = machine(), .letters = letters, .builds_forest = true}, context_);
  const forests::Root* const root = root_of_whole(outcome, letters.size());
  return {std::move(outcome.forest), root == nullptr ? kNone : root->node};
}

forests::Failure StringParser::failure(std::span<const grammar::Letter> letters) const {
  return forests::find_failure(machine(), letters, context_);
}

}  // namespace gramatrix::plan
