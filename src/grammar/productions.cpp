#include "grammar/productions.hpp"

#include <algorithm>
#include <set>

namespace gramatrix::grammar {

Rules to_rules(const Productions& grammar) {
  Builder builder;
  std::vector<ExprId> tokens;
  for (const Productions::Token& token : grammar.tokens) {
    std::vector<ExprId> spellings;
    for (const Terminal& spelling : token.spellings)
      spellings.push_back(builder.terminal(spelling));
    tokens.push_back(token.is_end ? builder.empty() : builder.choice(std::move(spellings)));
  }
  std::set<std::string> names;
  for (const Productions::Nonterminal& head : grammar.nonterminals) {
    std::vector<ExprId> alternatives;
    for (const Productions::Production& production : head.productions) {
      std::vector<ExprId> body;
      for (const Productions::Symbol symbol : production.body) {
        body.push_back(symbol.is_token ? tokens[symbol.index] : builder.reference(symbol.index));
      }
      if (std::ranges::count(body, builder.nothing()) != 0) continue;
      alternatives.push_back(builder.sequence(std::move(body)));
    }
    builder.define(builder.declare(head.name, head.where), builder.choice(std::move(alternatives)));
    names.insert(head.name);
  }
  Rules rules = std::move(builder).finish(0, {.alphabet = Alphabet::Tokens});
  rules.written_names.assign(names.begin(), names.end());
  rules.part_names = rules.written_names;
  return rules;
}

}  // namespace gramatrix::grammar
