#pragma once

#include <string>
#include <vector>

#include "forests/deterministic/ll_table.hpp"
#include "forests/deterministic/lr_table.hpp"
#include "grammar/printer.hpp"

namespace gramatrix::forests {

/// States sets, tables and conflicts in the user's rules. A group goes by its own text, and the end
/// of the input is `$`.
class TablePrinter {
 public:
  /// Both must outlive the printer.
  TablePrinter(const grammar::LetterGrammar& grammar, const Bnf& bnf);

  std::string sets(const FirstFollow& sets) const;
  std::string table(const LlTable& table) const;
  std::string table(const LrTable& table) const;

  /// One line for each set of actions that compete.
  std::vector<std::string> conflicts(const LlTable& table) const;
  std::vector<std::string> conflicts(const LrTable& table) const;

 private:
  std::string name(std::uint32_t nonterminal) const;
  std::string item(std::uint32_t production, std::uint32_t dot = kNone) const;
  std::string quoted_item(std::uint32_t production, std::uint32_t dot = kNone) const;
  std::string letters(const std::vector<std::uint32_t>& letters) const;
  std::string prefixes(const Prefixes& prefixes) const;
  std::string state(const LrState& state) const;

  const grammar::LetterGrammar& grammar_;
  const Bnf& bnf_;
  grammar::Spellings spellings_;
};

}  // namespace gramatrix::forests
