#include "graphs/negation/label_classes.hpp"

#include <fmt/core.h>

#include <limits>
#include <map>
#include <utility>

#include "gramatrix/error.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::graphs {

LabelClasses::LabelClasses(const grammar::Rules& rules, const Graph& graph)
    : of_terminal(rules.terminals.size()) {
  constexpr std::size_t kMostLetters = std::numeric_limits<grammar::Letter>::max() - 1;
  using Terminals = std::vector<grammar::TerminalId>;
  const Binding binding(rules.terminals, graph);
  std::map<std::pair<Label, bool>, Terminals> matched_by;
  for (grammar::TerminalId terminal = 0; terminal < rules.terminals.size(); ++terminal) {
    for (const Binding::Match match : binding.matches(terminal))
      matched_by[{match.label, rules.terminals[terminal].reversed}].push_back(terminal);
  }
  std::map<Terminals, grammar::Letter> letters;
  for (const auto& [member, terminals] : matched_by) {
    const auto [entry, is_new] = letters.try_emplace(terminals, members.size());
    if (is_new) {
      if (members.size() == kMostLetters) {
        throw LimitError(fmt::format(
            "with ! or --same-path, a grammar may tell up to {} labels apart", kMostLetters));
      }
      members.emplace_back();
      for (const grammar::TerminalId terminal : terminals)
        of_terminal[terminal].push_back(entry->second);
    }
    members[entry->second].push_back({member.first, member.second});
  }
}

RulesWithAnyPath::RulesWithAnyPath(grammar::Rules without)
    : rules(std::move(without)), any_path(static_cast<grammar::ExprId>(rules.exprs.size() + 1)) {
  rules.exprs.push_back(
      {.op = grammar::Op::Terminal, .symbol = static_cast<std::uint32_t>(rules.terminals.size())});
  rules.terminals.push_back({.kind = grammar::Terminal::Kind::Any});
  rules.exprs.push_back(
      {.op = grammar::Op::Repetition, .max = grammar::kUnbounded, .children = {any_path - 1}});
}

bool is_negation(const grammar::Rules& rules, grammar::ExprId id) {
  // A cycle of references leads nowhere.
  for (std::size_t steps = 0; steps < rules.exprs.size(); ++steps) {
    const grammar::Expr& expr = rules.exprs[id];
    if (expr.op != grammar::Op::Reference && expr.op != grammar::Op::Cost)
      return expr.op == grammar::Op::Negation;
    id = expr.op == grammar::Op::Cost ? expr.children[0] : rules.rules[expr.symbol].body;
  }
  return false;
}

}  // namespace gramatrix::graphs
