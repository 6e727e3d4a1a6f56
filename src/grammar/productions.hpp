#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// A grammar as yacc sees it: plain productions over tokens, with precedences that rule out some of
/// their derivations.
struct Productions {
  enum class Associativity : std::uint8_t { Unstated, Left, Right, None };

  struct Token {
    std::vector<Terminal> spellings;  ///< None for `error`, which no input holds.
    bool is_end = false;              ///< The end of the input, which takes up none of it.
    std::uint32_t precedence = 0;     ///< Higher binds tighter; 0 is none.
    Associativity associativity = Associativity::Unstated;
  };

  struct Symbol {
    bool is_token;
    std::uint32_t index;

    auto operator<=>(const Symbol&) const = default;
  };

  struct Production {
    std::vector<Symbol> body;
    std::uint32_t precedence = 0;
  };

  struct Nonterminal {
    std::string name;
    Location where;
    std::vector<Production> productions;
  };

  std::vector<Token> tokens;
  std::vector<Nonterminal> nonterminals;  ///< The start is the first.
};

/// The expression tree of all the derivations, whatever the precedences say.
Rules to_rules(const Productions& grammar);

}  // namespace gramatrix::grammar
