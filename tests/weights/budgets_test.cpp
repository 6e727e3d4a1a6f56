#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "grammar/costs.hpp"
#include "tests/support/naive.hpp"
#include "tests/weights/naive_weights.hpp"

namespace gramatrix::testing {
namespace {

TEST(Budgets, TheRelaxedGrammarMissesNoWordAndTheLimitedOneIsExact) {
  int filtered = 0, limited = 0;
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    std::string source = random_weighted_grammar(random, {.max_rules = 2});
    if (seed % 2 == 0) std::erase(source, '-');
    const grammar::Rules free = yard(source);
    const grammar::Rules rules = yard(fmt::format("[<MaxCost {}.3>] {}", seed % 4, source));
    const grammar::Rules relaxed = grammar::relax_budgets(rules);
    const std::string text = random_text(random, "ab", 3);
    for (std::size_t length = 0; length <= text.size(); ++length) {
      const std::string word = text.substr(0, length);
      SCOPED_TRACE(source + word);
      const bool is_word = !naive_cheapest(rules, word, 1).empty();
      const bool is_found = naive_accepts(relaxed, word);
      ASSERT_TRUE(is_found || !is_word);
      filtered += static_cast<int>(!is_found && naive_accepts(free, word));
      if (seed % 4 != 0) continue;
      ASSERT_EQ(naive_accepts(grammar::limit_costs(rules, {}), word), is_word);
      ++limited;
    }
  }
  EXPECT_GT(filtered, 10);
  EXPECT_GT(limited, 10);
}

TEST(Budgets, ANegationOfABudgetIsRelaxedToEveryWord) {
  const grammar::Rules rules = yard("s: . & !t  [<MaxCost 1>] t: 'a'@1.001 | 'b'@0.0001");
  EXPECT_TRUE(grammar::budgets_need_deriving(rules));
  EXPECT_TRUE(naive_accepts(grammar::relax_budgets(rules), "a"));
  EXPECT_THROW(grammar::limit_costs(rules, {}), InputError);
}

}  // namespace
}  // namespace gramatrix::testing
