#include <gtest/gtest.h>

#include "plan/strings.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

TEST(GeneralEngines, FindTheSpansOfRandomBooleanGrammars) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string source =
        random_grammar(random, {.conjunction = seed % 2 == 0, .negation = seed % 3 == 0});
    const grammar::Rules rules = yard(source);
    const auto grammar = grammar::bind_letters(rules, Alphabet::Text);
    const std::string text = random_text(random, seed % 4 == 0 ? "abc" : "ab", 9);
    const std::uint32_t longest = 1 + random() % 10;
    const std::size_t starts = 1 + random() % text.size();
    std::vector<strings::Match> expected;
    for (const auto& [start, end] : naive_spans(rules, text, longest)) {
      if (start < starts && start < end) expected.push_back({start, end - start, 0});
    }
    for (const char* algorithm : {"gll", "glr", "automaton"}) {
      const Context context({.threads = 1, .max_memory = 1 << 30, .algorithm = algorithm});
      const auto engine = plan::string_engine({{&grammar, 1}, 1, longest}, {}, context);
      const std::vector<grammar::Letter> letters = grammar.codes.encode(text);
      std::vector<strings::Match> found;
      engine->scanner(context)->find({letters, starts}, [&](auto matches) {
        found.insert(found.end(), matches.begin(), matches.end());
      });
      EXPECT_EQ(found, expected) << algorithm << " on " << text << " with\n" << source;
    }
  }
}

}  // namespace
}  // namespace gramatrix::testing
