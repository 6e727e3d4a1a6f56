#include "forests/hit_deriver.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "grammar/rewrite.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::forests {
namespace {

using grammar::Op;

/// Checks one step against its children, and returns what the step itself costs.
std::uint64_t check_step(const grammar::LetterGrammar& grammar, std::span<const Step> subtree,
                         std::span<const grammar::Letter> letters) {
  const Step& step = subtree[0];
  const grammar::Expr& expr = grammar.rules.exprs[step.expr];
  const bool in_a_row = expr.op == Op::Sequence || expr.op == Op::Repetition;
  std::vector<grammar::ExprId> children;
  std::uint32_t at = step.start;
  for (std::size_t i = 1; i < step.size; i += subtree[i].size) {
    children.push_back(subtree[i].expr);
    EXPECT_EQ(subtree[i].start, in_a_row ? at : step.start);
    at = subtree[i].end;
    EXPECT_TRUE(in_a_row || at == step.end);
  }
  EXPECT_TRUE(!in_a_row || at == step.end);
  if (expr.op == Op::Terminal) {
    EXPECT_EQ(step.end, step.start + 1);
    EXPECT_EQ(std::ranges::count(grammar.letters[expr.symbol], letters[step.start]), 1);
  } else if (expr.op == Op::Reference) {
    EXPECT_EQ(children, std::vector{grammar.rules.rules[expr.symbol].body});
  } else if (expr.op == Op::Choice) {
    EXPECT_TRUE(children.size() == 1 && std::ranges::count(expr.children, children[0]) > 0);
  } else if (expr.op == Op::Repetition) {
    EXPECT_TRUE(children.size() >= expr.min && children.size() <= expr.max);
    EXPECT_EQ(children, std::vector(children.size(), expr.children[0]));
  } else if (expr.op != Op::Negation) {
    EXPECT_EQ(children, expr.children);
  }
  return expr.op == Op::Cost ? static_cast<std::uint64_t>(expr.cost) : 0;
}

/// Gives each use of the letter `b` a cost of 3, and each use of `.` a cost of 1.
grammar::Rules with_costs(const grammar::Rules& rules) {
  return grammar::rewrite(rules, [&](grammar::Builder& builder, grammar::Expr expr, auto) {
    if (expr.op != Op::Terminal) return builder.add(std::move(expr));
    const grammar::Terminal& terminal = rules.terminals[expr.symbol];
    const bool is_any = terminal.kind == grammar::Terminal::Kind::Any;
    return builder.cost(builder.terminal(terminal), is_any ? 1 : terminal.text == "b" ? 3 : 0);
  });
}

std::optional<std::uint64_t> least_cost_of(std::string_view rules, std::string_view text) {
  const auto grammar = grammar::bind_letters(with_costs(testing::yard(rules)), Alphabet::Text);
  const Context context;
  return HitDeriver(grammar, context).least_cost(grammar.codes.encode(text));
}

TEST(HitDeriver, DerivesExactlyTheWordsOfRandomBooleanGrammars) {
  std::mt19937 random(1);
  const Context context;
  int derived = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string source =
        testing::random_grammar(random, {.conjunction = true, .negation = round % 2 == 0});
    const grammar::Rules rules = testing::yard(source);
    const auto grammar = grammar::bind_letters(with_costs(rules), Alphabet::Text);
    HitDeriver deriver(grammar, context);
    const std::string text = testing::random_text(random, "ab", 6);
    const testing::Pairs spans = testing::naive_spans(rules, text);
    for (std::uint32_t end = 0; end <= text.size(); ++end) {
      SCOPED_TRACE(source + text.substr(0, end));
      const auto letters = grammar.codes.encode(text.substr(0, end));
      const std::optional<std::uint64_t> cost = deriver.least_cost(letters);
      ASSERT_EQ(cost.has_value(), spans.contains({0, end}));
      if (!cost) continue;
      ++derived;
      const std::span<const Step> steps = deriver.steps();
      std::uint64_t sum = 0;
      for (std::size_t i = 0; i < steps.size(); ++i) {
        sum += check_step(grammar, steps.subspan(i), letters);
      }
      ASSERT_EQ(sum, *cost);
    }
  }
  EXPECT_GT(derived, 300);
}

TEST(HitDeriver, TakesTheLeastCost) {
  EXPECT_EQ(least_cost_of("s: ('b' | . | 'a')*", "abab"), 2);
  EXPECT_EQ(least_cost_of("s: 'b' 'b' & . .", "bb"), 8);
  EXPECT_EQ(least_cost_of("s: t | 'b'  t: u | s  u: s | t | .", "b"), 1);
  EXPECT_EQ(least_cost_of("s: s s | s | eps | 'b' | . . ", "bbbbb"), 7);
  EXPECT_EQ(least_cost_of("s: 'a'", "b"), std::nullopt);
}

TEST(HitDeriver, DoesNotRecurseOnDepth) {
  const std::string text = std::string(100'000, 'a') + std::string(100'000, 'b');
  EXPECT_EQ(least_cost_of("s: 'a' s 'b' | eps", text), 300'000);
}

}  // namespace
}  // namespace gramatrix::forests
