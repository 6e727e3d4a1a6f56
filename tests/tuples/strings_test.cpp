#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/explain.hpp"
#include "gramatrix/parse.hpp"
#include "gramatrix/search.hpp"
#include "tests/support/naive_tuples.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

const RunOptions kStringRun{.threads = 1, .max_memory = 1 << 30};
const SequenceOptions kText{.alphabet = Alphabet::Text};

constexpr const char* kCrossed =
    "s(x1 y1 x2 y2) <- p(x1, x2), q(y1, y2)\n"
    "p('a' x1, 'c' x2) <- p(x1, x2)\n"
    "p(eps, eps)\n"
    "q('b' y1, 'd' y2) <- q(y1, y2)\n"
    "q(eps, eps)\n";

std::vector<std::string> all_words(std::string_view letters, std::size_t max_length) {
  std::vector<std::string> words = {""};
  for (std::size_t at = 0; words[at].size() < max_length; ++at) {
    for (const char letter : letters) words.push_back(words[at] + letter);
  }
  return words;
}

void expect_verdicts(const Grammar& grammar, const std::vector<std::string>& words,
                     const std::function<bool(const std::string&)>& is_word) {
  Sequences records;
  for (const std::string& word : words) records.add_record("w" + word, word);
  std::size_t verdicts = 0;
  check(grammar, records,
        [&](std::string_view name, bool accepted) {
          EXPECT_EQ(accepted, is_word(words[verdicts++])) << name;
        },
        {kText, kStringRun});
  EXPECT_EQ(verdicts, words.size());
}

Pairs hits_of(const Grammar& grammar, const std::string& text, std::uint64_t max_length) {
  Pairs spans;
  search(grammar, Sequences().add_record("text", text),
         [&](std::span<const Hit> hits) {
           for (const Hit& hit : hits) spans.emplace(hit.start, hit.end);
         },
         {.input = kText, .max_length = max_length, .run = kStringRun});
  return spans;
}

std::string brackets(Tree tree) {
  std::string text;
  write_tree(tree, TreeFormat::Brackets, [&](std::string_view piece) { text += piece; });
  return text;
}

TEST(TuplesOnStrings, CheckAndSearchAgreeWithTheNaiveEvaluator) {
  constexpr std::size_t kLongest = 5;
  for (unsigned seed = 0; seed < 80 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string rules =
        random_tuple_grammar(random, {"'a'", "'b'", "'a'", "'b'", "'ab'", "."});
    SCOPED_TRACE(rules);
    const Grammar grammar = Grammar::from_text(rules);
    const auto words =
        naive_words(*grammar::tuple_rules_of(compiled_of(grammar).written()), kLongest);
    const auto is_word = [&](const std::string& word) { return words.contains(word); };
    expect_verdicts(grammar, all_words("ab", kLongest), is_word);
    expect_verdicts(Grammar::from_text(explain(grammar, {.show = "binary"}), {.notation = "mcfg"}),
                    all_words("ab", 4), is_word);

    const std::string text = random_text(random, "ab", 12);
    Pairs expected;
    for (std::uint32_t start = 0; start < text.size(); ++start) {
      for (std::uint32_t end = start + 1; end <= text.size(); ++end) {
        if (is_word(text.substr(start, end - start))) expected.emplace(start, end);
      }
    }
    EXPECT_EQ(hits_of(grammar, text, kLongest), expected) << "unrolled, in " << text;
    Pairs derived = hits_of(grammar, text, 0);
    std::erase_if(derived, [&](auto span) { return span.second - span.first > kLongest; });
    EXPECT_EQ(derived, expected) << "by the chart, in " << text;
  }
}

TEST(TuplesOnStrings, TreesSpellTheTextAndAreAsManyAsCounted) {
  for (unsigned seed = 0; seed < 80 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string rules = random_tuple_grammar(random, {"'a'", "'b'"});
    SCOPED_TRACE(rules);
    const Grammar grammar = Grammar::from_text(rules);
    const auto words = naive_words(*grammar::tuple_rules_of(compiled_of(grammar).written()), 4);
    const Parser parser(grammar, {kText, kStringRun});
    for (const std::string& word : all_words("ab", 4)) {
      const Forest forest = parser.parse(word);
      ASSERT_EQ(forest.accepted(), words.contains(word)) << word;
      constexpr std::size_t kMostTrees = 10;
      std::size_t listed = 0;
      Trees trees = forest.trees();
      for (Tree tree; listed < kMostTrees && !(tree = trees.next()).empty(); ++listed) {
        std::string leaves;
        for (const TreeNode& node : tree)
          leaves += node.kind == TreeNode::Kind::Text ? node.label : "";
        EXPECT_EQ(leaves, word);
      }
      const std::string count = forest.count();
      EXPECT_EQ(listed, count.size() > 1 ? kMostTrees : std::stoul(count)) << word;
    }
  }
}

TEST(TuplesOnStrings, CrossedCountsAgreeWithADirectCheck) {
  expect_verdicts(Grammar::from_text(kCrossed), all_words("abcd", 6), [](const std::string& word) {
    const auto count = [&](char letter) { return std::ranges::count(word, letter); };
    return std::ranges::is_sorted(word) && count('a') == count('c') && count('b') == count('d');
  });
}

TEST(TuplesOnStrings, CopiesAgreeWithADirectCheck) {
  const auto has_copies = [](std::size_t copies) {
    return [copies](const std::string& word) {
      std::string repeated;
      for (std::size_t copy = 0; copy < copies; ++copy)
        repeated += word.substr(0, word.size() / copies);
      return repeated == word;
    };
  };
  expect_verdicts(Grammar::load("copy"), all_words("ab", 9), has_copies(2));
  expect_verdicts(Grammar::from_text("s(x y z) <- t(x, y, z)\n"
                                     "t(x 'a', y 'a', z 'a') <- t(x, y, z)\n"
                                     "t(x 'b', y 'b', z 'b') <- t(x, y, z)\n"
                                     "t(eps, eps, eps)\n"),
                  all_words("ab", 9), has_copies(3));
}

TEST(TuplesOnStrings, EachWayToCutACopyIsOneDerivation) {
  const Parser parser(
      Grammar::from_text("s(x y) <- t(x, y)\n"
                         "t(x u, y v) <- t(x, y), t(u, v)\n"
                         "t('a', 'a')\n"));
  EXPECT_EQ(parser.parse(std::string(12, 'a')).count(), "42");  // The Catalan number of 6 leaves.
}

TEST(TuplesOnStrings, ATreeNamesTheComponentsAsTheyAreWritten) {
  const Parser parser(Grammar::from_text("s(y z x u) <- p(x, y), e(z), e(u)\np('a', 'b')\ne('-')"));
  EXPECT_EQ(brackets(parser.parse("b-a-").trees().next()),
            "(s (p.2 'b') (e '-') (p.1 'a') (e '-'))");
}

TEST(TuplesOnStrings, ARejectionIsWhereNoWordGoesOn) {
  const std::optional<Rejection> rejection =
      Parser(Grammar::from_text(kCrossed)).parse("aabcdd").rejection();
  ASSERT_TRUE(rejection.has_value());
  EXPECT_EQ(rejection->position, 4U);
  EXPECT_EQ(rejection->message, "expected 'c', found 'd'");
}

TEST(TupleNotation, AnErrorPointsAtItsCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"s(x x) <- s(x)", "1:5: the variable 'x' is used twice"},
      {"s(x) <- s(x), s(x)", "1:17: the variable 'x' is bound twice"},
      {"s(x a) <- s(x)", "1:5: the variable 'a' is never bound"},
      {"s('a') <- s(x)", "1:13: the variable 'x' is never used"},
      {"s(x) <- p(x)\np('a', 'b')", "1:9: 'p' has 2 arguments"},
      {"s(x) <- t(x)", "1:9: there is no rule 't'"},
      {"s('a', 'b')", "1:1: the start rule"},
      {"s(x) <- s('a' x)", "1:11: after '<-', an argument is one variable"},
      {"s(x y) <- s(x) s(y)", "1:16: expected ','"},
      {"s(, 'a')", "1:3: expected a variable"},
      {"s('b'..'a')", "1:3: a range"},
      {"", "1:1: expected the name"}};
  for (const auto& [text, message] : cases) {
    try {
      Grammar::from_text(text, {.notation = "mcfg"});
      ADD_FAILURE() << text;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace gramatrix::testing
