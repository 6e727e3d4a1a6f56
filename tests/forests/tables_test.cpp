#include <gtest/gtest.h>

#include "gramatrix/error.hpp"
#include "gramatrix/explain.hpp"
#include "gramatrix/parse.hpp"

// The examples named here are those of Grigorev's book on language-constrained reachability.
namespace gramatrix {
namespace {

constexpr std::string_view kBrackets = "S: a S b S | eps";

std::string shown(std::string_view grammar, std::string topic, std::uint64_t lookahead = 0) {
  return explain(Grammar::from_text(grammar), {.show = std::move(topic), .lookahead = lookahead});
}

std::string verdict(std::string_view grammar, std::string topic) {
  const std::string text = shown(grammar, std::move(topic));
  return text.substr(0, text.find('\n'));
}

std::string refusal(std::string_view grammar, std::string algorithm) {
  try {
    const Parser parser(Grammar::from_text(grammar), {.run = {.algorithm = std::move(algorithm)}});
  } catch (const InputError& error) {
    const std::string message = error.what();
    return message.substr(0, message.find('\n'));
  }
  return "";
}

TEST(Tables, FirstAndFollowOfExample13_2_1) {
  EXPECT_EQ(
      shown("S: a S1  S1: A b B S1 | eps  A: a A1 | eps  A1: b | a  B: c | eps", "first-follow"),
      "FIRST(S) = {'a'}\nFOLLOW(S) = {$}\n"
      "FIRST(S1) = {'a', 'b', eps}\nFOLLOW(S1) = {$}\n"
      "FIRST(A) = {'a', eps}\nFOLLOW(A) = {'b'}\n"
      "FIRST(B) = {'c', eps}\nFOLLOW(B) = {'a', 'b', $}\n"
      "FIRST(A1) = {'a', 'b'}\nFOLLOW(A1) = {'b'}\n");
}

TEST(Tables, FirstAndFollowOfTwoLetters) {
  EXPECT_EQ(shown(kBrackets, "first-follow", 2),
            "FIRST(S) = {eps, 'a' 'a', 'a' 'b'}\nFOLLOW(S) = {$, 'b' 'a', 'b' 'b', 'b' $}\n");
}

TEST(Tables, LlTableOfExample13_2_2) {
  EXPECT_EQ(shown(kBrackets, "ll"), R"(LL(1): 0 conflicts

S
  on 'a': [S: 'a' S 'b' S]
  on 'b', $: [S: eps]
)");
}

TEST(Tables, Lr0ConflictsOfExample14_1_3) {
  const std::string table = shown(kBrackets, "lr0");
  EXPECT_EQ(table.substr(0, table.find("\nstate 1")),
            R"(LR(0): 7 states, 3 shift/reduce and 0 reduce/reduce conflicts
conflict: state 0, on 'a': shift [S: • 'a' S 'b' S] or reduce [S: eps]
conflict: state 2, on 'a': shift [S: • 'a' S 'b' S] or reduce [S: eps]
conflict: state 5, on 'a': shift [S: • 'a' S 'b' S] or reduce [S: eps]

state 0
  [$accept: • S $]
  on 'a': shift 2
  on 'a', 'b', $: reduce [S: eps]
  after S: go to 1
)");
}

// The book numbers states 2 and 3 the other way round.
TEST(Tables, SlrTableOfExample14_1_4) {
  EXPECT_EQ(shown(kBrackets, "slr"),
            R"(SLR(1): 7 states, 0 shift/reduce and 0 reduce/reduce conflicts

state 0
  [$accept: • S $]
  on 'a': shift 2
  on 'b', $: reduce [S: eps]
  after S: go to 1

state 1
  [$accept: S • $]
  on $: accept

state 2
  [S: 'a' • S 'b' S]
  on 'a': shift 2
  on 'b', $: reduce [S: eps]
  after S: go to 4

state 3
  [$accept: S $ •]

state 4
  [S: 'a' S • 'b' S]
  on 'b': shift 5

state 5
  [S: 'a' S 'b' • S]
  on 'a': shift 2
  on 'b', $: reduce [S: eps]
  after S: go to 6

state 6
  [S: 'a' S 'b' S •]
  on 'b', $: reduce [S: 'a' S 'b' S]
)");
}

TEST(Tables, ConflictOfExample14_2_1) {
  const std::string table = shown("S: a b C | a B C  B: b  C: c", "slr");
  EXPECT_EQ(table.substr(0, table.find("\nstate 0")),
            "SLR(1): 9 states, 1 shift/reduce and 0 reduce/reduce conflicts\n"
            "conflict: state 5, on 'c': shift [C: • 'c'] or reduce [B: 'b']\n");
}

TEST(Tables, EachMethodTakesMoreThanTheLast) {
  const std::string lalr_only = "s: l '=' r | r  l: '*' r | 'x'  r: l";
  EXPECT_EQ(verdict(lalr_only, "slr"),
            "SLR(1): 11 states, 1 shift/reduce and 0 reduce/reduce conflicts");
  EXPECT_EQ(verdict(lalr_only, "lalr"),
            "LALR(1): 11 states, 0 shift/reduce and 0 reduce/reduce conflicts");
  const std::string clr_only = "s: a x d | b y d | a y e | b x e  x: c  y: c";
  EXPECT_EQ(verdict(clr_only, "lalr"),
            "LALR(1): 14 states, 0 shift/reduce and 2 reduce/reduce conflicts");
  EXPECT_EQ(verdict(clr_only, "clr"),
            "CLR(1): 15 states, 0 shift/reduce and 0 reduce/reduce conflicts");
  EXPECT_TRUE(
      Parser(Grammar::from_text(clr_only), {.run = {.algorithm = "lr"}}).parse("bce").accepted());
  EXPECT_EQ(verdict("s: 'aab' | 'aac'", "ll"), "LL(3): 0 conflicts");
}

TEST(Tables, ParsersRefuseConflictsInTheUsersWords) {
  EXPECT_EQ(
      refusal("e: e '+' e | 'x'", "lr"),
      "the grammar is not LR(1): state 5, on '+': shift [e: e • '+' e] or reduce [e: e '+' e]");
  EXPECT_EQ(refusal("list: ('a' 'b')* 'a'*", "ll"), "");
  EXPECT_EQ(refusal("list: 'a'* 'a'* 'b'", "ll"),
            "the grammar is not LL(k) for any k up to 3: on 'a': ['a'*: 'a' 'a'*] in list or "
            "['a'*: eps] in list");
  EXPECT_EQ(refusal("s: 'a' & .", "lr"),
            "LL and LR tables need a context-free grammar, without '&' or '!'");
}

}  // namespace
}  // namespace gramatrix
