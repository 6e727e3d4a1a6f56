#include <gtest/gtest.h>

#include "forests/automaton/lazy_automaton.hpp"
#include "forests/search_engine.hpp"
#include "grammar/folding.hpp"
#include "plan/strings.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

using forests::Machine;

grammar::LetterGrammar on_text(std::string_view source) {
  return grammar::bind_letters(yard(source), Alphabet::Text);
}

std::string repeated(std::string_view part, std::size_t times) {
  std::string text;
  while (times-- > 0) text += part;
  return text;
}

// The little memory makes the automaton forget its states again and again.
TEST(Automaton, FindsWhatTheTablesFind) {
  for (unsigned seed = 0; seed < 60 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    SearchCase search{
        random_grammar(
            random, {.letters = "ACG", .conjunction = seed % 5 == 0, .negation = seed % 10 == 0}),
        random_text(random, seed % 3 == 0 ? "AC" : "ACGTN", 44)};
    search.dna = seed % 2 == 0;
    if (seed % 3 == 1) std::tie(search.min_length, search.max_length) = std::pair(3, 35);
    if (seed % 4 == 1) search.starts = 25;
    const RunOptions run{.threads = 16, .max_memory = 8 << 20, .algorithm = "automaton"};
    EXPECT_EQ(engine_matches(search, run),
              engine_matches(search, {.threads = 1, .algorithm = "cyk"}))
        << search;
  }
}

TEST(Automaton, HandsDeepNestingToGll) {
  const std::string text = "()x" + repeated("(", 4000) + repeated(")", 4000);
  const auto matches =
      engine_matches({"s: '(' s* ')'", text}, {.threads = 1, .algorithm = "automaton"});
  ASSERT_EQ(matches.size(), 4001);
  EXPECT_EQ(matches[1], (strings::Match{3, 8000, 0}));
}

TEST(Automaton, FindsWordsByTheirOnlyFirstLetter) {
  std::mt19937 random(1);
  const SearchCase search{"s: 'q' ('abcdefghijklmnop' | 'z' | s)* 'a'",
                          random_text(random, "qzax", 9000), 1, 40};
  EXPECT_EQ(engine_matches(search, {.threads = 1, .algorithm = "automaton"}),
            engine_matches(search, {.threads = 1, .algorithm = "band"}));
}

TEST(Automaton, AcceptsTheWordsOfRandomGrammars) {
  const Context context({.threads = 1});
  for (unsigned seed = 0; seed < 200 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string source = random_grammar(random);
    const grammar::LetterGrammar grammar = on_text(source);
    const Machine machine(grammar, Machine::Ending::AtTheEnd, context);
    forests::LazyAutomaton automaton(machine, context);
    for (std::size_t length = 0; length < 7; ++length) {
      const std::string text = random_text(random, "ab", length);
      EXPECT_EQ(automaton.accepts(grammar.codes.encode(text), 1 << 30),
                naive_accepts(yard(source), text))
          << source << "on " << text;
    }
  }
}

TEST(Folding, KeepsTheWords) {
  const std::vector<std::string> parts = {"a",         ".",        "a*",   "(a b)+",
                                          ".* b a .*", ".*[2..3]", "b? t", "!a"};
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const auto part = [&] { return parts[random() % parts.size()]; };
    const std::string source = "s: (" + part() + " & !(" + part() + ") & " + part() + ") (!(" +
                               part() + ") b)?  t: a | b b";
    EXPECT_FALSE(grammar::fold_regular_parts(on_text(source)).rules.uses(grammar::Op::Negation));
    const SearchCase search{source, random_text(random, "aabbc", 10)};
    EXPECT_EQ(engine_matches(search, {.threads = 1, .algorithm = "automaton"}),
              naive_matches(search))
        << search;
  }
}

/// An LR-regular grammar, and a word of it: `opening`, any number of `item`, and `closing`.
struct Family {
  const char* grammar;
  const char* opening;
  const char* item;
  const char* closing;
};

constexpr auto kLrRegular = std::to_array<Family>({
    {"l: '[' 'n' more ',' ']'  more: ',' 'n' more | eps", "[n", ",n", ",]"},
    {"s: x a b | y a c  x: a x | a  y: a y | a", "a", "a", "ac"},
    {"s: t a  t: a u e | eps  u: t  e: eps", "", "a", "a"},
    {"s: l 'n'*  l: 'n' ',' l | 'n'", "", "n,", "n"},
    {"s: ('<' (. & !'>')* '>')*", "", "<abc>", ""},
    {"s: ('/*' (.* & !(.* '*/' .*)) '*/')*", "", "/* a*b */", ""},
});

TEST(GeneralParsing, TakesLinearStepsOnLrRegularGrammars) {
  const Context context({.threads = 1});
  for (const Family& family : kLrRegular) {
    const grammar::LetterGrammar grammar =
        grammar::narrow_regular_conjuncts(on_text(family.grammar));
    const Machine machine(grammar, Machine::Ending::AtTheEnd, context);
    const auto steps_for = [&](std::size_t items) {
      const auto letters =
          grammar.codes.encode(family.opening + repeated(family.item, items) + family.closing);
      const forests::Outcome outcome = forests::parse_gll(
          {.machine = machine, .letters = letters, .builds_forest = true}, context);
      EXPECT_EQ(outcome.roots.back().to, letters.size());
      EXPECT_EQ(count_derivations(outcome.forest, outcome.roots.back().node, context), "1");
      return outcome.steps;
    };
    EXPECT_LT(steps_for(1000), 12 * steps_for(100)) << family.grammar;
  }
}

TEST(GeneralParsing, KeepsEveryDerivationOfALongChain) {
  const Context context({.threads = 1});
  for (const char* source :
       {"s: t a*  t: a t | b t | a", "s: t t  t: a t | u  u: b t | a | eps",
        "s: t . .  t: (x | a) t | b t | eps  x: a", "s: t a? & . t  t: . t | eps"}) {
    const grammar::LetterGrammar grammar = on_text(source);
    const Machine machine(grammar, Machine::Ending::AtTheEnd, context);
    for (unsigned seed = 0; seed < 5; ++seed) {
      std::mt19937 random(seed);
      const auto letters = grammar.codes.encode(random_text(random, "aab", 40) + "aa");
      const auto count_with = [&](forests::GeneralParser parser) {
        const auto outcome =
            parser({.machine = machine, .letters = letters, .builds_forest = true}, context);
        return count_derivations(outcome.forest, outcome.roots.back().node, context);
      };
      EXPECT_EQ(count_with(forests::parse_gll), count_with(forests::parse_glr)) << source;
    }
  }
}

TEST(Automaton, KnowsWhereNoMatchCanSpan) {
  const Context context({.threads = 1});
  const std::vector grammars = {on_text("s: 'x' t+ 'y'  t: 'ab' | '(' t ')'")};
  const forests::SearchEngine engine(forests::SearchEngine::Method::Automaton, {grammars}, context);
  const auto may_span = [&](std::string_view text) {
    return engine.may_span(grammars[0].codes.encode(text));
  };
  EXPECT_TRUE(may_span("b)ab((a"));
  EXPECT_FALSE(may_span("abyab"));
  EXPECT_FALSE(may_span("abba"));
}

TEST(Auto, TakesTheAutomatonWhereItKeepsAhead) {
  const auto engine_for = [](std::string_view source, std::string_view sample,
                             std::uint32_t limit) {
    const std::vector grammars = {on_text(source)};
    const strings::Workload workload{1 << 22, 1 << 22,
                                     grammars[0].codes.encode(repeated(sample, 500))};
    const Context context({.threads = 1, .max_memory = 1 << 30});
    return std::string(plan::string_engine({grammars, 1, limit}, workload, context)->name());
  };
  EXPECT_EQ(engine_for("'ca'*[8..]", "gattaca", 1 << 22), "automaton");
  EXPECT_EQ(engine_for("b: '{' ('x' | b)* '}'", "f() {x{}}", 5000), "automaton");
  EXPECT_EQ(engine_for("b: '{' ('x' | b)* '}'", "f() {x{}}", 10), "band");
}

}  // namespace
}  // namespace gramatrix::testing
