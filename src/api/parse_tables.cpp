#include "api/parse_tables.hpp"

#include <fmt/core.h>

#include "api/summary.hpp"
#include "forests/deterministic/table_printer.hpp"

namespace gramatrix {
namespace {

grammar::LetterGrammar with_table_letters(grammar::Rules rules, Alphabet alphabet) {
  if (alphabet == Alphabet::Auto) alphabet = rules.defaults.alphabet;
  if (alphabet == Alphabet::Auto) alphabet = has_labels(rules) ? Alphabet::Tokens : Alphabet::Text;
  for (grammar::Terminal& terminal : rules.terminals) {
    if (alphabet == Alphabet::Tokens && std::exchange(terminal.reversed, false)) {
      terminal.text.insert(terminal.text.begin(), '^');
    }
  }
  return grammar::bind_letters(rules, alphabet, rules.defaults.ambiguous_match);
}

struct TableGrammar {
  TableGrammar(const grammar::Rules& rules, const ExplainOptions& options,
               forests::Recursion recursion)
      : context(options.run),
        grammar(with_table_letters(rules, options.alphabet)),
        bnf(to_bnf(grammar, recursion, context)),
        printer(grammar, bnf) {
    if (options.lookahead > forests::kLongestLookahead) {
      throw InputError(fmt::format("the lookahead is at most {}", forests::kLongestLookahead));
    }
  }

  Context context;
  grammar::LetterGrammar grammar;
  forests::Bnf bnf;
  forests::TablePrinter printer;
};

std::string show_lr_table(const grammar::Rules& rules, const ExplainOptions& options,
                          forests::LrMethod method) {
  const TableGrammar plain(rules, options, forests::Recursion::Left);
  return plain.printer.table(*lr_table(plain.bnf, method, plain.context));
}

}  // namespace

std::string show_first_follow(const grammar::Rules& rules, const ExplainOptions& options) {
  const TableGrammar plain(rules, options, forests::Recursion::Right);
  return plain.printer.sets(
      {plain.bnf, std::max<std::size_t>(options.lookahead, 1), plain.context});
}

std::string show_ll_table(const grammar::Rules& rules, const ExplainOptions& options) {
  const TableGrammar plain(rules, options, forests::Recursion::Right);
  return plain.printer.table(options.lookahead == 0
                                 ? least_ll_table(plain.bnf, plain.context)
                                 : ll_table(plain.bnf, options.lookahead, plain.context));
}

std::string show_lr0_table(const grammar::Rules& rules, const ExplainOptions& options) {
  return show_lr_table(rules, options, forests::LrMethod::Lr0);
}

std::string show_slr_table(const grammar::Rules& rules, const ExplainOptions& options) {
  return show_lr_table(rules, options, forests::LrMethod::Slr);
}

std::string show_lalr_table(const grammar::Rules& rules, const ExplainOptions& options) {
  return show_lr_table(rules, options, forests::LrMethod::Lalr);
}

std::string show_clr_table(const grammar::Rules& rules, const ExplainOptions& options) {
  return show_lr_table(rules, options, forests::LrMethod::Canonical);
}

}  // namespace gramatrix
