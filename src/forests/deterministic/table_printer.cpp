#include "forests/deterministic/table_printer.hpp"

#include <fmt/core.h>

#include <array>

#include "forests/letter_names.hpp"
#include "support/text.hpp"

namespace gramatrix::forests {
namespace {

using Numbers = std::vector<std::uint32_t>;

std::string conflict_lines(const std::vector<std::string>& conflicts) {
  std::string text;
  for (const std::string& conflict : conflicts) text += "conflict: " + conflict + "\n";
  return text;
}

/// The lookaheads that lead to each set of productions.
std::map<Numbers, Prefixes> by_productions(const LlTable::Row& row) {
  std::map<Numbers, Prefixes> groups;
  for (const auto& [prefix, productions] : row) groups[productions].push_back(prefix);
  return groups;
}

}  // namespace

TablePrinter::TablePrinter(const grammar::LetterGrammar& grammar, const Bnf& bnf)
    : grammar_(grammar), bnf_(bnf), spellings_(grammar::spell(grammar.rules)) {}

std::string TablePrinter::name(std::uint32_t nonterminal) const {
  const Bnf::Nonterminal& head = bnf_.nonterminals[nonterminal];
  if (head.group == kNone) return spellings_.rules[head.rule];
  if (head.copies == 0) return "(" + spellings_.exprs[head.group] + ")";
  const grammar::ExprId child = grammar_.rules.exprs[head.group].children[0];
  const bool is_plain = grammar_.rules.exprs[child].children.empty();
  const std::string operand =
      is_plain ? spellings_.exprs[child] : "(" + spellings_.exprs[child] + ")";
  if (head.copies == grammar::kUnbounded) return operand + "*";
  return operand + (head.copies == 1 ? "?" : fmt::format("*[..{}]", head.copies));
}

std::string TablePrinter::item(std::uint32_t production, std::uint32_t dot) const {
  std::vector<std::string> words = {"$accept:", name(0), "$"};
  if (production != LrTable::kAccept) {
    words = {name(bnf_.productions[production].head) + ":"};
    for (const Bnf::Symbol symbol : bnf_.productions[production].body) {
      if (!symbol.is_terminal) {
        words.push_back(name(symbol.index));
        continue;
      }
      const grammar::ExprId expr = bnf_.terminals[symbol.index].expr;
      const bool is_set = grammar_.rules.exprs[expr].op == grammar::Op::Choice;
      words.push_back(is_set ? "(" + spellings_.exprs[expr] + ")" : spellings_.exprs[expr]);
    }
  }
  if (dot != kNone) words.insert(words.begin() + 1 + dot, "•");
  if (words.size() == 1) words.emplace_back("eps");
  return with_separators(words, " ");
}

std::string TablePrinter::quoted_item(std::uint32_t production, std::uint32_t dot) const {
  std::string text = "[" + item(production, dot) + "]";
  if (production == LrTable::kAccept) return text;
  const Bnf::Nonterminal& head = bnf_.nonterminals[bnf_.productions[production].head];
  return head.group == kNone ? text : text + " in " + spellings_.rules[head.rule];
}

std::string TablePrinter::letters(const Numbers& letters) const {
  return with_separators(letter_names(grammar_.codes, letters, "$"), ", ");
}

std::string TablePrinter::prefixes(const Prefixes& prefixes) const {
  Numbers single;
  std::vector<std::string> others;
  for (const Prefix& prefix : prefixes) {
    std::vector<std::string> words;
    for (const std::uint32_t letter : prefix) words.push_back(letters({letter}));
    if (prefix.size() == 1) {
      single.push_back(prefix[0]);
    } else {
      others.push_back(prefix.empty() ? "eps" : with_separators(words, " "));
    }
  }
  if (!single.empty()) others.insert(others.begin(), letters(single));
  return with_separators(others, ", ");
}

std::string TablePrinter::sets(const FirstFollow& sets) const {
  std::string text;
  for (std::uint32_t id = 0; id < bnf_.nonterminals.size(); ++id) {
    if (bnf_.nonterminals[id].group != kNone) continue;
    text += fmt::format("FIRST({0}) = {{{1}}}\nFOLLOW({0}) = {{{2}}}\n", name(id),
                        prefixes(sets.first(id)), prefixes(sets.follow(id)));
  }
  return text;
}

std::vector<std::string> TablePrinter::conflicts(const LlTable& table) const {
  std::vector<std::string> lines;
  for (const LlTable::Row& row : table.rows) {
    for (const auto& [productions, lookaheads] : by_productions(row)) {
      if (productions.size() == 1) continue;
      std::vector<std::string> options;
      for (const std::uint32_t production : productions) options.push_back(quoted_item(production));
      lines.push_back(
          fmt::format("on {}: {}", prefixes(lookaheads), with_separators(options, " or ")));
    }
  }
  return lines;
}

std::string TablePrinter::table(const LlTable& table) const {
  std::string text = fmt::format("LL({}): {} conflict{}\n", table.k, table.conflicts,
                                 table.conflicts == 1 ? "" : "s");
  text += conflict_lines(conflicts(table));
  for (std::uint32_t id = 0; id < table.rows.size(); ++id) {
    text += "\n" + name(id) + "\n";
    for (const auto& [productions, lookaheads] : by_productions(table.rows[id])) {
      for (const std::uint32_t production : productions) {
        text += fmt::format("  on {}: [{}]\n", prefixes(lookaheads), item(production));
      }
    }
  }
  return text;
}

std::vector<std::string> TablePrinter::conflicts(const LrTable& table) const {
  std::map<std::pair<std::uint32_t, std::string>, Numbers> groups;
  for (const LrConflict& conflict : table.conflicts) {
    std::vector<std::string> options;
    if (conflict.shifts) {
      const std::uint32_t next = table.states[conflict.state].shifts.at(conflict.letter);
      for (const auto& entry : table.states[next].kernel) {
        options.push_back("shift " + quoted_item(entry.first.production, entry.first.dot - 1));
      }
    }
    for (const std::uint32_t production : conflict.reductions) {
      options.push_back("reduce " + quoted_item(production));
    }
    groups[{conflict.state, with_separators(options, " or ")}].push_back(conflict.letter);
  }
  std::vector<std::string> lines;
  lines.reserve(groups.size());
  for (const auto& [key, on] : groups) {
    lines.push_back(fmt::format("state {}, on {}: {}", key.first, letters(on), key.second));
  }
  return lines;
}

std::string TablePrinter::state(const LrState& state) const {
  std::string text;
  for (const auto& entry : state.kernel) {
    text += "  [" + item(entry.first.production, entry.first.dot) + "]\n";
  }
  std::map<std::uint32_t, Numbers> shifts;
  for (const auto& [letter, next] : state.shifts) shifts[next].push_back(letter);
  for (const auto& [next, on] : shifts) {
    const bool accepts = on[0] == bnf_.end_of_input;
    text += accepts ? "  on $: accept\n" : fmt::format("  on {}: shift {}\n", letters(on), next);
  }
  for (const auto& [production, on] : state.reductions) {
    text += fmt::format("  on {}: reduce [{}]\n", letters(on.members()), item(production));
  }
  for (const auto& [head, next] : state.gotos) {
    text += fmt::format("  after {}: go to {}\n", name(head), next);
  }
  return text;
}

std::string TablePrinter::table(const LrTable& table) const {
  constexpr std::array kMethods = {"LR(0)", "SLR(1)", "LALR(1)", "CLR(1)"};
  // Counted as Bison counts them.
  std::size_t shift_reduce = 0;
  std::size_t reduce_reduce = 0;
  for (const LrConflict& conflict : table.conflicts) {
    shift_reduce += conflict.shifts ? 1 : 0;
    reduce_reduce += conflict.reductions.size() - 1;
  }
  std::string text = fmt::format("{}: {} states, {} shift/reduce and {} reduce/reduce conflicts\n",
                                 kMethods[static_cast<std::size_t>(table.method)],
                                 table.states.size(), shift_reduce, reduce_reduce);
  text += conflict_lines(conflicts(table));
  for (std::size_t id = 0; id < table.states.size(); ++id) {
    text += fmt::format("\nstate {}\n{}", id, state(table.states[id]));
  }
  return text;
}

}  // namespace gramatrix::forests
