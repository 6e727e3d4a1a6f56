#include "grammar/tuple_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <set>
#include <utility>
#include <variant>

#include "grammar/printer.hpp"
#include "support/fixed_point.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

/// Normal forms copy predicates, names and all. A prefix keeps a name's index.
std::vector<std::string> distinct_names(const std::vector<Predicate>& predicates) {
  std::set<std::string> taken;
  std::vector<std::string> names;
  for (const Predicate& predicate : predicates) {
    std::string name = predicate.name;
    while (!taken.insert(name).second) name = fmt::format("p{}_{}", names.size(), name);
    names.push_back(name);
  }
  return names;
}

std::string variable_name(std::uint32_t atom, std::uint32_t component) {
  return fmt::format("x{}_{}", atom + 1, component + 1);
}

std::string print_component(const std::vector<TupleRule::Symbol>& symbols,
                            const std::vector<Terminal>& terminals) {
  std::vector<std::string> words;
  words.reserve(symbols.size());
  for (const TupleRule::Symbol symbol : symbols) {
    words.push_back(symbol.is_terminal() ? print(terminals[symbol.number])
                                         : variable_name(symbol.atom, symbol.number));
  }
  return words.empty() ? "eps" : with_separators(words, " ");
}

std::string print_rule(const TupleRule& rule, const TupleRules& grammar,
                       const std::vector<std::string>& names) {
  std::vector<std::string> arguments;
  for (const auto& symbols : rule.components)
    arguments.push_back(print_component(symbols, grammar.terminals));
  std::string text = fmt::format("{}({})", names[rule.head], with_separators(arguments, ", "));
  for (std::uint32_t atom = 0; atom < rule.body.size(); ++atom) {
    arguments.clear();
    for (std::uint32_t k = 0; k < grammar.predicates[rule.body[atom]].dimension(); ++k)
      arguments.push_back(variable_name(atom, k));
    text += fmt::format("{}{}({})", atom == 0 ? " <- " : ", ", names[rule.body[atom]],
                        with_separators(arguments, ", "));
  }
  return text + "\n";
}

/// A grammar whose rule t is terminal t, so that what binding makes of each can be read off.
Rules rule_for_each(const std::vector<Terminal>& terminals) {
  Builder builder;
  std::vector<ExprId> references;
  for (const Terminal& terminal : terminals) {
    const RuleId rule = builder.declare("terminal");
    builder.define(rule, builder.terminal(terminal));
    references.push_back(builder.reference(rule));
  }
  const RuleId start = builder.declare("start");
  builder.define(start, builder.choice(std::move(references)));
  return std::move(builder).finish(start);
}

}  // namespace

std::uint32_t TupleRules::dimension() const {
  return std::ranges::max_element(predicates, {}, &Predicate::dimension)->dimension();
}

std::uint32_t TupleRules::rank() const {
  std::size_t most = 0;
  for (const TupleRule& rule : rules) most = std::max(most, rule.body.size());
  return static_cast<std::uint32_t>(most);
}

bool TupleRules::derives_empty_word() const {
  std::vector<bool> may_be_empty(predicates.size());
  Adjacency readers(predicates.size());
  for (const TupleRule& rule : rules) {
    for (const PredicateId atom : rule.body) readers[atom].push_back(rule.head);
  }
  const auto is_empty = [&](std::uint32_t rule) {
    for (const auto& symbols : rules[rule].components) {
      if (std::ranges::any_of(symbols, &TupleRule::Symbol::is_terminal)) return false;
    }
    return std::ranges::all_of(rules[rule].body,
                               [&](PredicateId atom) -> bool { return may_be_empty[atom]; });
  };
  const auto by_head = rules_by_head();
  iterate_to_fixed_point(readers, [&](PredicateId predicate) {
    if (may_be_empty[predicate] || std::ranges::none_of(by_head[predicate], is_empty)) return false;
    may_be_empty[predicate] = true;
    return true;
  });
  return may_be_empty[start];
}

std::vector<std::vector<std::uint32_t>> TupleRules::rules_by_head() const {
  std::vector<std::vector<std::uint32_t>> numbers(predicates.size());
  for (std::uint32_t rule = 0; rule < rules.size(); ++rule)
    numbers[rules[rule].head].push_back(rule);
  return numbers;
}

const TupleRules* tuple_rules_of(const Rules& rules) {
  const auto* held = std::get_if<std::shared_ptr<const TupleRules>>(&rules.refinement);
  return held == nullptr ? nullptr : held->get();
}

Rules context_free_superset(const TupleRules& grammar) {
  Builder builder;
  std::vector<RuleId> first_rule;  // By predicate. Its other components follow.
  for (const Predicate& predicate : grammar.predicates) {
    first_rule.push_back(static_cast<RuleId>(builder.rules().rules.size()));
    for (const std::string& name : predicate.components)
      builder.declare(name, predicate.where, predicate.is_inline);
  }
  std::vector<std::vector<ExprId>> alternatives(builder.rules().rules.size());
  for (const TupleRule& rule : grammar.rules) {
    for (std::size_t k = 0; k < rule.components.size(); ++k) {
      std::vector<ExprId> parts;
      for (const TupleRule::Symbol symbol : rule.components[k]) {
        parts.push_back(
            symbol.is_terminal()
                ? builder.terminal(grammar.terminals[symbol.number])
                : builder.reference(first_rule[rule.body[symbol.atom]] + symbol.number));
      }
      alternatives[first_rule[rule.head] + k].push_back(builder.sequence(std::move(parts)));
    }
  }
  for (RuleId rule = 0; rule < alternatives.size(); ++rule) {
    std::vector<ExprId>& parts = alternatives[rule];
    std::ranges::sort(parts);
    parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    builder.define(rule, builder.choice(std::move(parts)));
  }
  return std::move(builder).finish(first_rule[grammar.start]);
}

std::string print(const TupleRules& grammar) {
  const std::vector<std::string> names = distinct_names(grammar.predicates);
  std::string of_start, others;
  for (const TupleRule& rule : grammar.rules)
    (rule.head == grammar.start ? of_start : others) += print_rule(rule, grammar, names);
  return of_start + others;
}

LetterTuples bind_letters(const TupleRules& grammar, Alphabet alphabet, bool ambiguous_match) {
  LetterGrammar bound = bind_letters(rule_for_each(grammar.terminals), alphabet, ambiguous_match);
  const Rules& tree = bound.rules;
  LetterTuples result{grammar, std::move(bound.letters), std::move(bound.codes)};
  result.rules.terminals = tree.terminals;
  for (TupleRule& rule : result.rules.rules) {
    for (std::vector<TupleRule::Symbol>& symbols : rule.components) {
      for (const TupleRule::Symbol symbol : std::exchange(symbols, {})) {
        if (!symbol.is_terminal()) {
          symbols.push_back(symbol);
          continue;
        }
        const Expr& split = tree.exprs[tree.rules[symbol.number].body];
        if (split.op == Op::Terminal) symbols.push_back({.number = split.symbol});
        for (const ExprId letter : split.children)
          symbols.push_back({.number = tree.exprs[letter].symbol});
      }
    }
  }
  return result;
}

}  // namespace gramatrix::grammar
