#pragma once

#include <cstdint>
#include <vector>

#include "forests/forest.hpp"
#include "grammar/letters.hpp"

namespace gramatrix::forests {

/// A context-free grammar as plain productions, for the LL and LR tables. A rule without regular
/// operators keeps its alternatives as written; each group and repetition becomes a nonterminal.
/// Every nonterminal is reachable and derives a word, except that the start may derive none.
struct Bnf {
  struct Symbol {
    bool is_terminal;
    std::uint32_t index;
  };

  /// One position that takes any of `letters`. Different terminals may share letters.
  struct Terminal {
    grammar::ExprId expr;
    grammar::LetterSet letters;
  };

  struct Nonterminal {
    NodeKind kind;
    grammar::RuleId rule;      ///< The rule itself, or one that uses the group.
    grammar::ExprId group;     ///< What it stands for; kNone for a rule.
    std::uint32_t copies = 0;  ///< For the tail of a bounded repetition: at most so many more.
    std::vector<std::uint32_t> productions;
  };

  struct Production {
    std::uint32_t head;
    std::vector<Symbol> body;
  };

  std::vector<Terminal> terminals;
  std::vector<Nonterminal> nonterminals;  ///< The start is the first.
  std::vector<Production> productions;
  std::uint32_t end_of_input = 0;  ///< A letter above those of the alphabet.

  std::uint32_t lookaheads() const { return end_of_input + 1; }
};

/// How `x*` unfolds: LR parsers do best with left recursion, and LL parsers cannot take it.
enum class Recursion { Left, Right };

/// Throws an InputError for a grammar with conjunction or negation.
Bnf to_bnf(const grammar::LetterGrammar& grammar, Recursion recursion, const Context& context);

}  // namespace gramatrix::forests
