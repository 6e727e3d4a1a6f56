#include <gtest/gtest.h>

#include <algorithm>

#include "api/rules_of.hpp"
#include "grammar/costs.hpp"
#include "grammar/printer.hpp"
#include "grammar/rewrite.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

grammar::Rules budgeted(std::string_view text, std::optional<std::uint32_t> budget = {}) {
  return rules_of(Grammar::from_text(text, {.max_cost = budget}));
}

TEST(Costs, ReadBackAsPrinted) {
  EXPECT_EQ(grammar::print(yard("s: (a b)@2 c*@1 | d@0")), "[<Start>]\ns: (a b)@2 (c*)@1 | d\n");
}

TEST(Costs, ABudgetReplacesTheStartRulesOwn) {
  constexpr std::string_view kText = "[<MaxCost 1>] [<Start>] s: (a | b@1)+";
  EXPECT_TRUE(naive_accepts(budgeted(kText), "aba"));
  EXPECT_FALSE(naive_accepts(budgeted(kText), "abb"));
  EXPECT_TRUE(naive_accepts(budgeted(kText, 2), "abb"));
  EXPECT_FALSE(naive_accepts(budgeted(kText, 0), "aba"));
}

TEST(Costs, ALimitOnARuleHoldsForEachUse) {
  constexpr std::string_view kText = "s: t '-' t  [<MaxCost 1>] t: (a | b@1)*[3]";
  EXPECT_TRUE(naive_accepts(budgeted(kText), "aba-baa"));
  EXPECT_FALSE(naive_accepts(budgeted(kText), "abb-aaa"));
  EXPECT_FALSE(naive_accepts(budgeted(kText, 1), "aba-baa"));
}

TEST(Costs, AddUpOverConjunctsButNotUnderNegation) {
  EXPECT_FALSE(naive_accepts(budgeted("a@1 & .@1", 1), "a"));
  EXPECT_TRUE(naive_accepts(budgeted("a@1 & .@1", 2), "a"));
  EXPECT_FALSE(naive_accepts(budgeted("(a | b)@1 & !(a@5)", 1), "a"));
  EXPECT_TRUE(naive_accepts(budgeted("(a | b)@1 & !(a@5)", 1), "b"));
}

TEST(Costs, NothingMatchesBelowTheLeastCost) {
  EXPECT_FALSE(naive_accepts(budgeted("a@3", 2), "a"));
}

// With a cost on each letter, a word has one cost however it is derived.
TEST(Costs, ABudgetKeepsExactlyTheCheapWordsOfRandomGrammars) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const std::string plain = random_grammar(random, {});
    const std::string text = random_text(random, "ab", 7);
    const std::uint32_t budget = seed % 9;
    const grammar::Rules rules = yard(plain);
    Pairs expected = naive_spans(rules, text);
    std::erase_if(expected, [&](const auto& span) {
      const auto b = std::count(&text[span.first], &text[span.second], 'b');
      return span.second - span.first + 2 * b > budget;
    });
    const grammar::Rules costed = grammar::rewrite(rules, [&](auto& builder, auto expr, auto) {
      if (expr.op != grammar::Op::Terminal) return builder.add(expr);
      const auto letter = [&](char c) {
        return builder.cost(builder.terminal({.text = {c}}), c == 'a' ? 1 : 3);
      };
      const grammar::Terminal& terminal = rules.terminals[expr.symbol];
      if (terminal.kind == grammar::Terminal::Kind::Any) {
        return builder.choice({letter('a'), letter('b')});
      }
      std::vector<grammar::ExprId> letters;
      for (const char c : terminal.text) letters.push_back(letter(c));
      return builder.sequence(letters);
    });
    ASSERT_EQ(naive_spans(grammar::limit_costs(costed, budget), text), expected) << plain;
  }
}

}  // namespace
}  // namespace gramatrix::testing
