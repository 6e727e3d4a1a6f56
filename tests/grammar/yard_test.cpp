#include <gtest/gtest.h>

#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "grammar/letters.hpp"
#include "grammar/printer.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

std::string reprinted(std::string_view text) {
  return grammar::print(yard(text)).substr(std::string_view("[<Start>]\n").size());
}

template <typename Thrown = InputError>
std::string error_of(std::string_view text, Alphabet alphabet = Alphabet::Text) {
  try {
    grammar::bind_letters(yard(text), alphabet);
  } catch (const Thrown& error) {
    return error.what();
  }
  return "no error";
}

TEST(Yard, BindsChoiceLoosestAndNegationTightest) {
  EXPECT_EQ(reprinted("s: a | (b & (c (!(d*))))"), "s: a | b & c !d*\n");
  EXPECT_EQ(reprinted("s: ((a | b) & c) (!d)*"), "s: ((a | b) & c) (!d)*\n");
}

TEST(Yard, ReadsEveryRepetition) {
  EXPECT_EQ(reprinted("s: a* a+ a? [a] a*[3] a*[2..4] a*[2..] a*[..4] a* [b]"),
            "s: a* a+ a? a? a*[3] a*[2..4] a*[2..] a*[0..4] a* b?\n");
}

TEST(Yard, ReadsEverySeparatorAndEmptyWord) {
  EXPECT_EQ(reprinted("s = t u v w; t -> eps u ::= ε v → '' w: ()"),
            "s: t u v w\nt: eps\nu: eps\nv: eps\nw: eps\n");
}

TEST(Yard, ReadsTextPastedFromAPaper) {
  EXPECT_EQ(reprinted("S\u00A0→ ‘a’ S “b” ∣ ε"), "S: 'a' S 'b' | eps\n");
}

TEST(Yard, ReadsRealCosts) {
  EXPECT_EQ(reprinted("s: a@0.5 b@-1.25 c@1e-7 d@2. e@.5"),
            "s: a@0.5 b@-1.25 c@1e-07 d@2 . e@0.5\n");
  EXPECT_EQ(yard("[<MaxCost -2.5>] s: a").rules[0].max_cost, -2.5);
}

TEST(Yard, ReversesGroupsAndRules) {
  EXPECT_EQ(reprinted("s: ^(a ^b c* | ^^d)"), "s: ^c* b ^a | ^d\n");
  EXPECT_EQ(reprinted("s: ^t  t: a t b | ^s"), "s: t\nt: ^b t ^a | s\n");
}

TEST(Yard, AllowsEdits) {
  const grammar::Rules rules = yard("'abc'~~1");
  for (const char* near : {"abc", "bc", "ac", "ab", "xabc", "abxc", "abcx", "axc"}) {
    EXPECT_TRUE(naive_accepts(rules, near)) << near;
  }
  for (const char* far : {"a", "bac", "xabcx", "bcx"})
    EXPECT_FALSE(naive_accepts(rules, far)) << far;
}

TEST(Yard, QuotesMakeATerminal) { EXPECT_TRUE(naive_accepts(yard("S -> \"S\""), "S")); }

TEST(Yard, JoinsSeveralDefinitionsOfOneName) { EXPECT_EQ(reprinted("s: a\ns: b"), "s: a | b\n"); }

TEST(Yard, TakesABareExpression) { EXPECT_EQ(reprinted("b* a match"), "match_2: b* a match\n"); }

TEST(Yard, ChoosesTheStartRule) {
  EXPECT_EQ(reprinted("f<x>: x s: a"), "s: a\n");
  EXPECT_EQ(reprinted("s: a [<Start>] t: b"), "t: b\n");
  EXPECT_TRUE(naive_accepts(rules_of(Grammar::from_text("[<Start>] s: a t: b", {"t"})), "b"));
}

TEST(Yard, ExpandsRecursiveMetarules) {
  const grammar::Rules rules = yard("s: f<a (b c)+>  f<x y>: x f<x y> x | y");
  EXPECT_TRUE(naive_accepts(rules, "aabcbcaa"));
  EXPECT_FALSE(naive_accepts(rules, "aabca"));
}

TEST(Yard, PointsAtAMisspeltRule) {
  EXPECT_EQ(error_of("s: 'a' stme\nstem: 'b'"),
            "test.yrd:1:8: there is no rule 'stme'; did you mean 'stem'?\n"
            "  s: 'a' stme\n"
            "         ^~~~");
}

TEST(Yard, NamesThePlaceAndCauseOfEachError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "1:1: the grammar has no rules"},
      {"s: (a\nt: b", "1:4: this '(' has no matching ')'"},
      {"s: a )", "1:6: expected a rule"},
      {"s: 'a", "1:4: this literal has no closing quote"},
      {"s: a (* b", "1:6: this comment never ends"},
      {"s: a*[5..2]", "1:6: the range 5..2 is backwards"},
      {"s: a{3}", "1:5: braces hold action code"},
      {"s: a &", "1:7: expected a conjunct"},
      {"s: f<a b>\nf<x>: x", "1:4: 'f' takes 1 argument, not 2"},
      {"s: stam<a>\nstem<x>: x", "1:4: there is no metarule 'stam'; did you mean 'stem'?"},
      {"s: f<a>\nf<s>: s | f<(s s)>", "2:1: metarule 'f' never stops expanding"},
      {"s: a? t\nt: !s", "1:1: rule 's' depends on its own negation"},
      {"s: ^a", "1:5: '^' walks an edge backwards"},
      {"include 'missing.yrd'", "1:9: missing.yrd: no such file"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_EQ(error_of(text).substr(0, 9 + message.size()), "test.yrd:" + message);
  }
}

TEST(Yard, RefusesWhatIsPastALimit) {
  EXPECT_NE(error_of<LimitError>("s: " + std::string(100'000, '(')).find("nest"),
            std::string::npos);
  EXPECT_NE(error_of<LimitError>("s: a" + std::string(100'000, '?')).find("nest"),
            std::string::npos);
  EXPECT_NE(error_of<LimitError>("s: a*[99999999999]").find("at most"), std::string::npos);
}

TEST(Yard, WarnsOfSuspiciousRules) {
  using Warnings = std::vector<std::string>;
  EXPECT_EQ(yard("S -> a S b S").warnings,
            Warnings{"test.yrd:1:1: rule 'S' derives nothing: none of its alternatives ever ends"});
  EXPECT_EQ(yard("s: a\nt: b").warnings,
            Warnings{"test.yrd:2:1: unreachable from the start rule: 't'"});
  EXPECT_EQ(yard("s: a { f {x} }").warnings,
            Warnings{"test.yrd:1:6: action code in braces is skipped"});
}

TEST(Yard, OwnRulesReplaceIncludedOnes) {
  const grammar::Rules rules = yard("include 'gnra' s: pair<loop> loop: 'x'");
  EXPECT_TRUE(naive_accepts(rules, "GxC"));
  EXPECT_FALSE(naive_accepts(rules, "GGAAAC"));
}

TEST(Yard, PrintedRulesReadBackAsTheSameLanguage) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    const grammar::Rules rules =
        yard(random_grammar(random, {.conjunction = true, .negation = true}));
    const std::string text = random_text(random, "ab", 8);
    ASSERT_EQ(naive_spans(yard(grammar::print(rules)), text), naive_spans(rules, text)) << seed;
  }
}

}  // namespace
}  // namespace gramatrix::testing
