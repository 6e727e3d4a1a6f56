#include "gramatrix/parse.hpp"

#include <gtest/gtest.h>

#include <map>

#include "gramatrix/error.hpp"
#include "tests/forests/naive_trees.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

Parser parser_for(std::string_view grammar, std::string algorithm,
                  Alphabet alphabet = Alphabet::Auto) {
  return Parser(Grammar::from_text(grammar, {.notation = "yard"}),
                {{.alphabet = alphabet},
                 {.threads = 1, .max_memory = 1 << 30, .algorithm = std::move(algorithm)}});
}

std::string first_tree(const Forest& forest) {
  std::string text;
  write_tree(forest.trees().next(), TreeFormat::Brackets, [&](auto piece) { text += piece; });
  return text;
}

std::string forest_as_grammar(const Forest& forest) {
  std::string text;
  forest.write(ForestFormat::Yard, [&](auto piece) { text += piece; });
  return text;
}

/// The planned one, GLL and GLR, and LL and LR if they take the grammar.
std::map<std::string, Parser> parsers_for(const std::string& grammar) {
  std::map<std::string, Parser> parsers;
  for (const char* name : {"auto", "gll", "glr"}) parsers.emplace(name, parser_for(grammar, name));
  for (const char* name : {"ll", "lr"}) {
    try {
      parsers.emplace(name, parser_for(grammar, name));
    } catch (const InputError&) {
      continue;
    }
  }
  return parsers;
}

constexpr std::size_t kMostTrees = 30;

/// The first few derivations, each of which must be valid.
std::multiset<std::string> checked_trees(const Forest& forest, const grammar::Rules& rules,
                                         const std::string& text) {
  std::multiset<std::string> listed;
  Trees trees = forest.trees();
  for (Tree tree; listed.size() <= kMostTrees && !(tree = trees.next()).empty();) {
    if (listed.size() < 4) {
      EXPECT_TRUE(is_derivation(rules, text, tree)) << canonical(tree);
    }
    listed.insert(canonical(tree));
  }
  return listed;
}

/// Returns whether the text is a word.
bool expect_parsers_agree(const std::map<std::string, Parser>& parsers, const grammar::Rules& rules,
                          const std::string& text) {
  const bool accepted = naive_accepts(rules, text);
  const Forest reference = parsers.at("gll").parse(text);
  const std::multiset<std::string> trees = checked_trees(reference, rules, text);
  const bool has_few = trees.size() <= kMostTrees;
  if (has_few) {
    EXPECT_EQ(reference.count(), std::to_string(trees.size()));
  }
  if (has_few && accepted && !rules.uses(grammar::Op::Conjunction) &&
      !rules.uses(grammar::Op::Negation)) {
    const std::set<std::string> expected = naive_trees(rules, text);
    EXPECT_EQ(trees, std::multiset(expected.begin(), expected.end()));
  }
  for (const auto& [name, parser] : parsers) {
    SCOPED_TRACE(name);
    const Forest forest = parser.parse(text);
    EXPECT_EQ(forest.accepted(), accepted);
    EXPECT_EQ(forest.count(), reference.count());
    EXPECT_TRUE(name == "gll" || checked_trees(forest, rules, text) == trees || !has_few);
  }
  return accepted;
}

TEST(Parse, AllAlgorithmsGiveTheDerivationsOfRandomGrammars) {
  std::map<std::string, int> words;
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string grammar =
        random_grammar(random, {.conjunction = seed % 4 == 0, .negation = seed % 8 < 2});
    const grammar::Rules rules = yard(grammar);
    const std::map<std::string, Parser> parsers = parsers_for(grammar);
    for (std::size_t round = 0; round < 6; ++round) {
      const std::string text = random_text(random, "ab", round);
      SCOPED_TRACE(::testing::Message() << grammar << "on '" << text << "'");
      if (!expect_parsers_agree(parsers, rules, text)) continue;
      for (const auto& entry : parsers) ++words[entry.first];
    }
  }
  EXPECT_GT(words["glr"], 300);
  EXPECT_GT(words["ll"], 20);
  EXPECT_GT(words["lr"], 20);
}

/// Rules that recurse at both ends, whose first tree comes from another grammar than the rest.
TEST(Parse, AllAlgorithmsGiveTheDerivationsOfRandomOperatorGrammars) {
  const std::vector<std::string> forms = {
      "s s", "s 'a' s", "s t s",      "s 'b'",     "'a' s",
      "t s", "s",       "s s s",      "eps",       "'a'",
      "'b'", "t",       "('a' 'b')?", "'a' s 'b'", "(s 'a' & 'b' s)"};
  int words = 0;
  for (unsigned seed = 0; seed < 80 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    std::string grammar = "s: " + forms[random() % 3];
    for (int i = 0; i < 3; ++i) grammar += " | " + forms[random() % forms.size()];
    grammar += seed % 2 == 0 ? " | 'b'\nt: 'a' | 'b' s\n" : "\nt: t t | 'a'\n";
    const grammar::Rules rules = yard(grammar);
    const std::map<std::string, Parser> parsers = parsers_for(grammar);
    for (std::size_t length = 0; length < 6; ++length) {
      const std::string text = random_text(random, "ab", length);
      SCOPED_TRACE(::testing::Message() << grammar << "on '" << text << "'");
      words += expect_parsers_agree(parsers, rules, text) ? 1 : 0;
    }
  }
  EXPECT_GT(words, 100);
}

TEST(Parse, TheForestReadsBackAsAGrammarOfTheText) {
  for (unsigned seed = 0; seed < 150 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string grammar = random_grammar(random, {.conjunction = true, .negation = true});
    const std::string text = random_text(random, "ab", seed % 4);
    SCOPED_TRACE(::testing::Message() << grammar << "on '" << text << "'");
    const Forest forest = parser_for(grammar, seed % 2 == 0 ? "gll" : "glr").parse(text);
    const Parser again = parser_for(forest_as_grammar(forest), "gll");
    EXPECT_EQ(again.parse(text).accepted(), forest.accepted());
    EXPECT_FALSE(again.parse(text + "a").accepted());
  }
}

class GeneralParsers : public ::testing::TestWithParam<const char*> {
 protected:
  static Forest parse(std::string_view grammar, std::string text) {
    return parser_for(grammar, GetParam()).parse(std::move(text));
  }
};

INSTANTIATE_TEST_SUITE_P(Each, GeneralParsers, ::testing::Values("gll", "glr"));

TEST_P(GeneralParsers, CountCatalanNumbersExactly) {
  const Forest forest = parse("S -> S S | 'a'", std::string(40, 'a'));
  EXPECT_EQ(forest.count(), "680425371729975800390");
  EXPECT_EQ(forest.trees().next().size(), 79 + 40);
}

TEST_P(GeneralParsers, FindOneTreeWithoutTheWholeForest) {
  const Parser parser(Grammar::from_text("s: s s | 'a'"),
                      {.run = {.max_memory = 32 << 20, .algorithm = GetParam()}});
  EXPECT_EQ(parser.parse(std::string(20'000, 'a')).trees().next().size(), 3 * 20'000 - 1);
}

// Examples 12.1.2, 13.3.1 and 14.2.1 of Grigorev's book.
TEST_P(GeneralParsers, ShareTheTreesOfTheTextbookExamples) {
  EXPECT_EQ(parse("S: S S | a S b | eps", "ababab").count(), "infinite");
  EXPECT_EQ(parse("S: S S S | S S | a", "aaa").count(), "3");
  EXPECT_EQ(parse("S: a b C | a B C  B: b  C: c", "abc").count(), "2");
}

TEST_P(GeneralParsers, GiveFiniteTreesOfCyclicRules) {
  const Forest unit = parse("A -> A | 'a'", "a");
  EXPECT_EQ(unit.count(), "infinite");
  EXPECT_EQ(first_tree(unit), "(A 'a')");
  const Forest empty = parse("X -> X? B  B -> eps", "");
  EXPECT_EQ(empty.count(), "infinite");
  EXPECT_EQ(first_tree(empty), "(X (B))");
}

TEST_P(GeneralParsers, TakeHiddenLeftRecursionAndNullableTails) {
  EXPECT_EQ(first_tree(parse("s: e s 'b' | 'a'  e: eps", "abb")),
            "(s (e) (s (e) (s 'a') 'b') 'b')");
  EXPECT_EQ(first_tree(parse("s: 'a' s e | eps  e: eps", "aa")), "(s 'a' (s 'a' (s) (e)) (e))");
  EXPECT_EQ(parse("s: 'a' s t t | 'a'  t: eps | 'b'", "aaab").count(), "4");
}

TEST_P(GeneralParsers, CountTreesAndNotWaysThroughRegularOperators) {
  EXPECT_EQ(parse("s: 'a'* ('a' | .)* | 'a'..'z'+", "aaaa").count(), "1");
  EXPECT_EQ(parse("s: x* y*  x: 'a'  y: 'a'", "aaaa").count(), "5");
  EXPECT_EQ(parse("s: x* y*  inline x: 'a'  inline y: 'a'", "aaaa").count(), "5");
}

TEST_P(GeneralParsers, ShowEachConjunctAndTheTextOfANegation) {
  EXPECT_EQ(first_tree(parse("s: x 'b' & 'a' y & !'ba'  x: 'a'  y: 'b'", "ab")),
            "(s (& (x 'a') 'b') (& 'a' (y 'b')) (& (! 'ab')))");
}

TEST_P(GeneralParsers, StayWithinTheMemoryLimit) {
  const Parser parser(Grammar::from_text("s: s s | 'a'"),
                      {.run = {.max_memory = 1 << 20, .algorithm = GetParam()}});
  EXPECT_THROW(parser.parse(std::string(1000, 'a')).count(), LimitError);
  EXPECT_EQ(parser.parse("aaaa").count(), "5");
}

class EveryParser : public GeneralParsers {};

INSTANTIATE_TEST_SUITE_P(Each, EveryParser, ::testing::Values("gll", "glr", "ll", "lr"));

TEST_P(EveryParser, TakesTheEmptyWordAndQuotedNames) {
  EXPECT_EQ(first_tree(parse("S -> a S b S | eps", "")), "(S)");
  EXPECT_EQ(first_tree(parse("S -> \"S\"", "S")), "(S 'S')");
  EXPECT_EQ(parse("S -> a S b S", "ab").count(), "0");
}

TEST_P(EveryParser, GivesTheTreeOfExample12_1_1) {
  EXPECT_EQ(first_tree(parse("S: a S b S | eps", "ababab")),
            "(S 'a' (S) 'b' (S 'a' (S) 'b' (S 'a' (S) 'b' (S))))");
}

TEST_P(EveryParser, TellsApartTerminalsThatOverlap) {
  const std::string grammar = "s: word | keyword  word: 'a'..'z' '1'  keyword: 'k' '2' | . '3'";
  EXPECT_EQ(first_tree(parse(grammar, "k1")), "(s (word 'k1'))");
  EXPECT_EQ(first_tree(parse(grammar, "k2")), "(s (keyword 'k2'))");
  EXPECT_EQ(first_tree(parse(grammar, "é3")), "(s (keyword 'é3'))");
  EXPECT_FALSE(parse(grammar, "j2").accepted());
}

TEST_P(EveryParser, KeepsTokensApart) {
  const Parser parser =
      parser_for("sum: term ('+' term)*  term: num", GetParam(), Alphabet::Tokens);
  EXPECT_EQ(first_tree(parser.parse(" num  + num ")), "(sum (term 'num') '+' (term 'num'))");
  EXPECT_EQ(parser.parse("num num").rejection()->message, "expected '+' or the end, found 'num'");
}

TEST_P(EveryParser, SaysWhereATextStopsMatching) {
  const std::string grammar = "s: ('(' s ')' | '0'..'9' | '\\n')*";
  const Rejection inside = *parse(grammar, "(1\n(2x))").rejection();
  EXPECT_EQ(std::tuple(inside.position, inside.line, inside.column), std::tuple(5, 2, 3));
  EXPECT_EQ(inside.message, "expected '\\n', '(', ')' or '0'..'9', found 'x'");
  EXPECT_EQ(inside.excerpt, "  (2x))\n    ^");
  EXPECT_EQ(parse("s: 'ab'", "a").rejection()->message, "expected 'b', found the end");
  EXPECT_EQ(parse("s: 'ab'", "abb").rejection()->message, "expected the end, found 'b'");
  EXPECT_EQ(parse("s: 'ab'", "ab").rejection().has_value(), false);
}

TEST_P(EveryParser, TakesAMillionNestedBrackets) {
  constexpr std::size_t kDepth = 1'000'000;
  const Forest forest =
      parse("s: '(' s ')' | eps", std::string(kDepth, '(') + std::string(kDepth, ')'));
  EXPECT_EQ(forest.count(), "1");
  EXPECT_EQ(first_tree(forest).size(), kDepth * std::string_view("(s '('  ')')").size() + 3);
}

TEST_P(EveryParser, StopsWhenCancelled) {
  const std::atomic<bool> cancel = true;
  const auto run = [&] {
    Parser(Grammar::from_text("s: 'a'*"), {.run = {.algorithm = GetParam(), .cancel = &cancel}})
        .parse(std::string(200'000, 'a'));
  };
  EXPECT_THROW(run(), Cancelled);
}

}  // namespace
}  // namespace gramatrix::testing
