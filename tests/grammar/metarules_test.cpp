#include <gtest/gtest.h>

#include "gramatrix/error.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

/// Each of the `words`, separated by spaces, that the grammar accepts.
std::string accepted(std::string_view text, const std::string& words) {
  const grammar::Rules rules = yard(text);
  std::istringstream in(words);
  std::string result;
  for (std::string word; in >> word;) {
    if (naive_accepts(rules, word)) result += (result.empty() ? "" : " ") + word;
  }
  return result;
}

TEST(Metarules, TakeNumbersAndRanges) {
  EXPECT_EQ(accepted("s: f<1..2, 1>  f<m n>: a*[m] b*[m+n]", "ab abb aabb aabbb"), "abb aabbb");
  EXPECT_EQ(accepted("s: f<2>  f<n>: a*[n-1..n]", "a aa aaa"), "a aa");
}

TEST(Metarules, KeepARangeWholeWhereThatIsDeclared) {
  const std::string f = " f<m.., n.., k>: a*[m+k] b g<n>  g<n>: c*[n] d*[n]";
  EXPECT_EQ(accepted("s: f<2..90000, 1..2, 0..1>" + f, "abcd aabcd aaaabccdd aabccd aabcccddd"),
            "aabcd aaaabccdd");
}

TEST(Metarules, StillTakeDigitsAndOptionsAsText) {
  EXPECT_EQ(accepted("s: f<0 1>  f<x y>: x* [y]", "001 0 11"), "001 0");
  EXPECT_EQ(accepted("s: f<a>  f<x>: g<x+ x>  g<x y>: x b y", "aaba abaa"), "aaba");
}

TEST(Metarules, PreferTheDefinitionForANumberAndStopBelowZero) {
  EXPECT_EQ(accepted("s: f<2>  f<0>: c  f<n>: a f<n-1> | b", "aac ab aab b c"), "aac ab b");
  EXPECT_EQ(accepted("s: f<2>  f<n>: a f<n-1> | b", "b aab aaab"), "b aab");
}

TEST(Metarules, TakeMetarulesAndDifferByTheirNumberOfParameters) {
  EXPECT_EQ(
      accepted("s: twice<c>  twice<s>: twice<p, s>  twice<f s>: f<f<s>>  p<s>: a s b", "acb aacbb"),
      "aacbb");
}

TEST(Metarules, ALiteralTakesMismatches) {
  EXPECT_EQ(accepted("'abc'~1", "abc xbc axc abx axx ab"), "abc xbc axc abx");
}

TEST(Metarules, NameTheCauseOfEachError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"s: f<a>  f<n>: b*[n]", "1:19: 'f' needs a number or a range for its parameter 'n'"},
      {"s: f<3..2>  f<n>: b*[n]", "1:6: the range 3..2 is backwards"},
      {"s: f<p>  f<x>: x  p<x>: x", "1:16: 'p' takes 1 argument, not 0"},
      {"s: f<(a b)>  f<p>: p<a>", "1:20: this parameter takes no arguments"},
      {"s: f<1..999, 1..999>  f<m n>: a", "1:4: these ranges combine in more than"},
      {"s: f<1..999, 1..999>  f<m.., n>: a@m", "1:35: this takes one number"},
      {"s: f<1 2>  f<m..n>: a", "1:17: expected ',' or '>'"},
      {"s: f<0>  f<n>: a f<n+1>", "1:10: metarule 'f' never stops expanding"},
      {"s: (a b)~1", "1:9: '~' follows a literal"},
      {"s: a@b", "1:6: expected a number"},
      {"s: a@1001", "1:5: this number is 1001; it is at most 1000"},
      {"[<MaxCost>] s: a", "1:10: expected the highest cost"},
  };
  for (const auto& [text, message] : cases) {
    try {
      yard(text);
      ADD_FAILURE() << text;
    } catch (const Error& error) {
      EXPECT_EQ(std::string(error.what()).substr(9, message.size()), message);
    }
  }
}

TEST(RnaLibrary, AHelixHasARangeOfLengthsAndAPairSet) {
  const std::string words = "GxC GGxCC GGxUC GGGxCCC GGGGxCCCC";
  EXPECT_EQ(accepted("include 'rna' helix<2..3, x>", words), "GGxCC GGxUC GGGxCCC");
  EXPECT_EQ(accepted("include 'rna' helix<2..3, wc, x>", words), "GGxCC GGGxCCC");
}

TEST(RnaLibrary, MispairsLieInsideAHelix) {
  EXPECT_EQ(accepted("include 'rna' helix<4, wc, 1, x>", "GAGGxCCCC GAAGxCCCC AGGGxCCCC GGGAxCCCC"),
            "GAGGxCCCC");
}

TEST(RnaLibrary, APseudoknotsStemsCross) {
  EXPECT_EQ(accepted("include 'rna' pseudoknot<2, 1, 2, 0..1, 1..2>",
                     "GGxAACCxUU GGxAAxCCxxUU GGxAAUUxCC GGxAACCxUC"),
            "GGxAACCxUU GGxAAxCCxxUU");
}

}  // namespace
}  // namespace gramatrix::testing
