#include <gtest/gtest.h>

#include "api/notations.hpp"
#include "gramatrix/error.hpp"
#include "grammar/letters.hpp"
#include "grammar/printer.hpp"

namespace gramatrix::testing {
namespace {

grammar::Rules detected(std::string_view text, std::string name = "g") {
  return read_rules({std::move(name), std::string(text)}, {});
}

std::string as_yard(std::string_view text, std::string name = "g") {
  return grammar::print(detected(text, std::move(name)))
      .substr(std::string_view("[<Start>]\n").size());
}

std::string refusal_of(std::string_view text, std::string name = "g") {
  try {
    grammar::bind_letters(detected(text, std::move(name)), Alphabet::Text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

using Cases = std::vector<std::pair<std::string, std::string>>;

void expect_refusals(const Cases& cases, const std::string& name = "g") {
  for (const auto& [text, part] : cases) {
    const std::string message = refusal_of(text, name);
    EXPECT_NE(message.find(part), std::string::npos) << text << "\n" << message;
  }
}

TEST(Notations, AreKnownByTheirMarks) {
  const Cases cases = {
      {"S -> 'a' [0.25] | 'a' [0.5] | [0.25] | 'b' [0]",
       "S: 'a'@2 | 'a'@1 | eps@2 | nothing\ninline nothing: nothing\n"},
      {"%start B\nA -> 'x' \\\n 'y'\nB -> A", "B: A\nA: 'x' 'y'\n"},
      {"r = 2\"a\"", "r: /[Aa]/*[2]\n"},
      {"r = %s\"a\" / *BIT\nR =/ %d65.66", "r: (/[a]/ | BIT*) | /[A]/ /[B]/\nBIT: /[0-1]/\n"},
      {"r = \"1\" / \"2\" / \"3\"", "r: /[1]/ | /[2]/ | /[3]/\n"},
      {"[1] a ::= [01]\n[2] b ::= 'x'", "a: /[0-1]/\n"},
      {"a ::= [^<-] - '\\' [ WFC: Note ]", "a: /[^\\-\\<]/ & !'\\\\'\n"},
      {"%token A \"a\"\n%%\ns: A[x] { '}' } s | error | %empty;", "s: (A | 'a') s | eps\n"},
  };
  for (const auto& [text, rules] : cases) EXPECT_EQ(as_yard(text), rules) << text;
}

TEST(Notations, LeaveToYardWhatItHasAlwaysRead) {
  const Cases cases = {
      {"s = \"a\" t; t = \"b\"", "s: 'a' t\nt: 'b'\n"},
      {"s ::= 'a' [',' s]", "s: 'a' (',' s)?\n"},
      {"s = 200000 b", "s: '200000' b\n"},
      {"s = a* b", "s: a* b\n"},
      {"s ::= 'a' [t] t ::= 'b'", "s: 'a' t?\nt: 'b'\n"},
      {"S -> 'ab' S | c", "S: 'ab' S | c\n"},
      {"s: a t\nt = b", "s: a t\nt: b\n"},
      {"s: a t  t=b", "s: a t\nt: b\n"},
      {"s:a t t:b", "s: a t\nt: b\n"},
      {"s:\n open t\nt: module x\nu: t", "s: open t\nt: module x\n"},
      {"open close", "match: open close\n"},
  };
  for (const auto& [text, rules] : cases) EXPECT_EQ(as_yard(text), rules) << text;
  EXPECT_EQ(as_yard("S -> 'ab' S | c", "g.cfg"), "S: 'ab' S | c\n");
}

TEST(Notations, BringTheirAlphabets) {
  EXPECT_EQ(detected("S -> N N\nN -> 'cat'", "g.cfg").defaults.alphabet, Alphabet::Tokens);
  EXPECT_EQ(detected("S -> 'the' 'cat'", "g.cfg").defaults.alphabet, Alphabet::Auto);  // YARD
  EXPECT_EQ(detected("S -> 'a' S | 'b'", "g.cfg").defaults.alphabet, Alphabet::Auto);
  EXPECT_EQ(detected("r = \"a\"", "g.abnf").defaults.alphabet, Alphabet::Text);
}

TEST(Notations, PointAtTheirErrors) {
  expect_refusals({{"S -> 'a' [1.5]", "1:10: a probability is a number from 0 to 1"},
                   {"S -> 'a' [1] | 'b'", "1:19: this alternative has no probability"},
                   {"S -> NP[NUM=?n]", "1:6: this is a feature grammar"}},
                  "g.pcfg");
  expect_refusals({{"a = b", "1:5: there is no rule 'b'"},
                   {"a = <any text>", "1:5: this is prose"},
                   {"a = \"x\"\nA = \"y\"", "2:1: this rule is defined twice"},
                   {"a = %x39-30", "1:5: this range is backwards"},
                   {"a = 1#b", "1:6: HTTP's lists"},
                   {"a = ( \"x\"", "1:5: this bracket is never closed"}},
                  "g.abnf");
  expect_refusals({{"a ::= 'x' Nmae\nName ::= 'y'", "1:11: there is no rule 'Nmae'; did you mean"},
                   {"a = 'x', { 'y' };", "1:1: only the W3C's EBNF"},
                   {"a ::= [ b ] 'x'", "1:7: only the W3C's EBNF"},
                   {"a ::= 'x", "1:7: this string never ends"}},
                  "g.ebnf");
  expect_refusals({{"%%\ns: NUM;", "2:4: 'NUM' has no rule and is not declared"},
                   {"%token s\n%%\ns: ;", "3:1: a token cannot have a rule"},
                   {"%%\ns: { x", "2:4: this bracket is never closed"}});
}

TEST(Notations, NameThoseThatAreNotRead) {
  expect_refusals({
      {"/* Sums */\ngrammar Sum;\ns: N '+' N;\nN: 'x';", "an ANTLR grammar"},
      {"start: item+\n?item: \"a\" | \"b\"", "a Lark grammar"},
      {"start: \"a\" -> first\n  | \"b\"", "a Lark grammar"},
      {"start: WORD\n%import common.WORD", "a Lark grammar"},
      {"sum = n { \"+\" n } .\nn = \"1\" .", "Wirth's EBNF"},
      {"<s> ::= \"a\" <s>", "BNF"},
      {"S <- 'a' S / 'b'", "a parsing expression grammar"},
      {"p1=4...7 3...8 ~p1", "a PatScan pattern"},
      {"C-x(2,4)-C-{P}-[LIVM].", "a PROSITE pattern"},
      {"# STOCKHOLM 1.0\na ACGU\n//", "cmbuild"},
      {"CLUSTAL W\n\na ACGU\nb ACGU", "cmbuild"},
      {">a\nAC-GU\n>b\nACCGU", "cmbuild"},
      {">a\nACGU", "a file of sequences"},
      {"A [ 1 0 9 ]\nC [ 2 9 0 ]\nG [ 3 0 0 ]\nT [ 3 0 0 ]", "a weight matrix"},
      {"A: 1 0 9\nC: 2 9 0\nG: 3 0 0\nT: 3 0 0", "a weight matrix"},
      {"ex:knows ex:knows", "--notation sparql"},
      {"s: a b [0.5]", "costs in place of probabilities"},
      {"s: 'a' s | Epsilon", "did you mean 'eps'?"},
  });
}

TEST(Notations, ReadYardsBindingsAndModules) {
  const Cases cases = {
      {"sum: l=NUM PLUS r=NUM { l + r }", "sum: NUM PLUS NUM\n"},
      {"s: t=t (a = X | {p, q}=Y)\n   b=Z\nt: X", "s: t (X | Y) Z\nt: X\n"},
      {"module M\nopen A, B\noptions { x = 1 }\npublic s: a\nprivate t: b", "s: a\n"},
      {"module A\nopen C\ns: x y\nx: a\nmodule B\nx: b\ny: b\n[<AllPublic>]\nmodule C\ny: x c",
       "s: x rule\nx: a\nrule: x c\n"},
  };
  for (const auto& [text, rules] : cases) EXPECT_EQ(as_yard(text), rules) << text;
}

TEST(Regex, NamesWhatItRefuses) {
  expect_refusals({{R"(/(a)\1/)", "1:5: a terminal cannot hold a back-reference"},
                   {"/(?P<x>a)(?P=x)/", "a back-reference"},
                   {"/a(?=b)/", "a lookahead"},
                   {"/(?<!a)b/", "a lookbehind"},
                   {"/^a/", "an anchor"},
                   {"/a*+/", "possessive"},
                   {"/a**/", "nothing to repeat"},
                   {"/[z-a]/", "backwards"},
                   {"/(a/", "no matching ')'"},
                   {"/[a/", "no closing '/'"}});
}

TEST(Regex, TakesCodesInDna) {
  const auto letters = [](std::string_view text) {
    return grammar::bind_letters(detected(text), Alphabet::Dna).letters[0];
  };
  EXPECT_EQ(letters("/[aY]/"), (grammar::LetterSet{0, 1, 3}));
  EXPECT_EQ(letters("/[^R]/"), (grammar::LetterSet{1, 3, 4}));
  EXPECT_EQ(letters("/./"), (grammar::LetterSet{0, 1, 2, 3, 4}));
  EXPECT_THROW(letters(R"(/\d/)"), InputError);
  EXPECT_TRUE(grammar::is_nucleotide_grammar(detected("/G[^AG].{2}/")));
  EXPECT_FALSE(grammar::is_nucleotide_grammar(detected("/G[A-Z]/")));
}

TEST(Notations, KeepWithinTheMemoryLimit) {
  std::string text = "s:";
  for (int i = 0; i < 40'000; ++i) text += " a";
  EXPECT_THROW(read_rules({"g", text}, {.max_memory = 1 << 20}), LimitError);
}

}  // namespace
}  // namespace gramatrix::testing
