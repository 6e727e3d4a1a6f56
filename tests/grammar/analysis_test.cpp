#include "grammar/analysis.hpp"

#include <gtest/gtest.h>

#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

using grammar::Lengths;

Lengths lengths_of(std::string_view text) {
  const grammar::Rules rules = yard(text);
  return grammar::lengths(rules)[rules.start_body()];
}

TEST(Analysis, BoundsLengths) {
  EXPECT_EQ(lengths_of("s: a*[2..5] (b | c d)"), (Lengths{3, 7}));
  EXPECT_EQ(lengths_of("s: a s b | c"), (Lengths{1, Lengths::kInfinite}));
  EXPECT_EQ(lengths_of("s: s | t t: s | a a"), (Lengths{2, 2}));
  EXPECT_EQ(lengths_of("s: a | t t: a t"), (Lengths{1, 1}));
  EXPECT_EQ(lengths_of("s: (a s | a) & .*[..500]"), (Lengths{1, 500}));
  EXPECT_TRUE(lengths_of("s: a s").derives_nothing());
}

TEST(Analysis, Classifies) {
  EXPECT_EQ(grammar::classify(yard("s: t* t: a b")), grammar::GrammarClass::Regular);
  EXPECT_EQ(grammar::classify(yard("s: a s b | eps")), grammar::GrammarClass::ContextFree);
  EXPECT_EQ(grammar::classify(yard("s: a* & . .")), grammar::GrammarClass::Conjunctive);
  EXPECT_EQ(grammar::classify(yard("s: a !s")), grammar::GrammarClass::Boolean);
}

TEST(Analysis, AgreesWithTheWordsOfRandomGrammars) {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937 random(seed);
    const std::string source =
        random_grammar(random, {.conjunction = true, .negation = seed % 2 == 0});
    const grammar::Rules rules = yard(source);
    ASSERT_EQ(grammar::nullable(rules)[rules.start_body()], naive_accepts(rules, "")) << source;
    const Lengths bounds = lengths_of(source);
    for (const auto& [start, end] : naive_spans(rules, random_text(random, "ab", 10))) {
      ASSERT_TRUE(bounds.min <= end - start && end - start <= bounds.max) << source;
    }
  }
}

}  // namespace
}  // namespace gramatrix::testing
