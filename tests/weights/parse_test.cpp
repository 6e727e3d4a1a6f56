#include "gramatrix/parse.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "gramatrix/error.hpp"
#include "kernels/isa.hpp"
#include "tests/support/naive.hpp"
#include "tests/weights/naive_weights.hpp"

namespace gramatrix::testing {
namespace {

using grammar::kInfiniteCost;

Parser weighted_parser(std::string_view source, std::string algorithm = "auto",
                       unsigned threads = 1) {
  ParseOptions options{.weighted = true};
  options.run.algorithm = std::move(algorithm);
  options.run.threads = threads;
  return Parser(Grammar::from_text(source, {.notation = "yard"}), options);
}

std::vector<double> cheapest_costs(const Forest& forest, std::size_t count) {
  std::vector<double> costs;
  for (CheapestTrees trees = forest.cheapest_trees();
       costs.size() < count && !trees.next().empty();) {
    costs.push_back(trees.cost());
  }
  return costs;
}

std::string brackets_of(Tree tree) {
  std::string text;
  write_tree(tree, TreeFormat::Brackets, [&](std::string_view piece) { text += piece; });
  return text;
}

/// A random text that the grammar derives, if a few tries find one.
std::string likely_word(std::mt19937& random, const grammar::Rules& rules, std::size_t longest) {
  const std::string text = random_text(random, "ab", longest);
  std::string word;
  for (const auto& [start, end] : naive_spans(rules, text)) {
    if (end - start > word.size()) word = text.substr(start, end - start);
  }
  return word;
}

void expect_inside(const Forest& forest, double expected) {
  if (expected == -kInfiniteCost) {
    EXPECT_THROW(forest.inside_cost(), InputError);
  } else if (expected == kInfiniteCost) {
    EXPECT_EQ(forest.inside_cost(), expected);
  } else {
    EXPECT_NEAR(forest.inside_cost(), expected, 1e-8);
  }
}

TEST(Weights, CheapestAndInsideCostsAreThoseOfTheNaiveEvaluator) {
  int derived = 0, summed = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const std::string source = random_weighted_grammar(random, {.max_rules = 3});
    const grammar::Rules rules = yard(source);
    const std::string text =
        seed % 8 == 0 ? random_text(random, "ab", 3) : likely_word(random, rules, 4);
    const std::vector<double> cheapest = naive_cheapest(rules, text, 5);
    const std::optional<double> inside = naive_inside(rules, text);
    derived += static_cast<int>(!cheapest.empty());
    summed += static_cast<int>(inside && std::isfinite(*inside));
    for (const char* algorithm : {"layered", "gll", "glr"}) {
      SCOPED_TRACE(fmt::format("{}'{}' by {}", source, text, algorithm));
      const Forest forest = weighted_parser(source, algorithm).parse(text);
      ASSERT_EQ(cheapest_costs(forest, 5), cheapest);
      if (inside) expect_inside(forest, *inside);
    }
  }
  EXPECT_GT(derived, 80);
  EXPECT_GT(summed, 30);
}

TEST(Weights, BudgetsAndConjunctsLeaveTheDerivationsOfTheNaiveEvaluator) {
  int cut_short = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    std::mt19937 random(seed);
    const std::string free =
        random_weighted_grammar(random, {.conjunction = seed % 2 == 0, .max_rules = 3});
    std::string source = free;
    const std::size_t rule = source.rfind('\n', source.size() - 2) + 1;
    source.insert(seed % 3 == 0 ? 0 : rule, fmt::format("[<MaxCost {}.3>] ", random() % 9));
    const std::string text = likely_word(random, yard(free), 4);
    SCOPED_TRACE(fmt::format("{}'{}'", source, text));
    std::vector<double> costs;
    try {
      costs = cheapest_costs(weighted_parser(source).parse(text), 4);
    } catch (const InputError&) {
      // A conjunct can close a negative cycle, and then the naive costs never settle.
      EXPECT_THROW(naive_cheapest(yard(source), text, 1), std::bad_optional_access);
      continue;
    }
    try {
      ASSERT_EQ(costs, naive_cheapest(yard(source), text, 4));
      cut_short += static_cast<int>(costs != naive_cheapest(yard(free), text, 4));
    } catch (const std::bad_optional_access&) {
      // It has met such a cycle on a span that no derivation of the text has.
      EXPECT_EQ(seed % 2, 0);
    }
  }
  EXPECT_GT(cut_short, 10);
}

// The forest's side is checked above, and shares only the deriver with the tables.
TEST(Weights, TablesOfManyTilesAgreeWithTheForestOnEveryInstructionSet) {
  const kernels::Isa best = kernels::active_isa();
  const std::vector<std::string> sources = {
      "s: (l s)@0.25 | l@3  l: 'a'@1 | 'b'@2.5 | ('a' f 'b')@2 | ('b' f 'a')@1.5\n"
      "f: ('a' f 'b')@0.5 | (l s)@2",
      "s: (s t)@2 | t@3 | eps@2  t: s@1.5 | 'a'@-0.5 | ('b' s 'b' 'a'?)@1 | 'b'@4",
      "s: (t 'b' t)@1 | t  t: ('a'@60 | 'b'@0.5 | ('a' 'b'*[2..40])@7)*"};
  std::mt19937 random(1);
  for (const std::string& source : sources) {
    for (const std::size_t length : {31, 32, 64, 101}) {
      const std::string text = random_text(random, "ab", length);
      SCOPED_TRACE(source + text);
      const Forest sparse = weighted_parser(source, "gll").parse(text);
      for (const kernels::Isa isa : kernels::supported_isas()) {
        kernels::use_isa(isa);
        const Forest dense = weighted_parser(source, "layered", isa == best ? 2 : 1).parse(text);
        EXPECT_EQ(cheapest_costs(dense, 3), cheapest_costs(sparse, 3));
        EXPECT_NEAR(dense.inside_cost(), sparse.inside_cost(), 1e-9);
      }
    }
  }
  kernels::use_isa(best);
}

// The binary trees with n leaves are counted by a Catalan number.
TEST(Weights, InsideCostsNeitherUnderflowNorOverflow) {
  for (const auto& [leaves, leaf] : {std::pair(400, 3.0), {400, -9.0}, {400, 14.0}, {140, 900.0}}) {
    const double catalan =
        std::lgamma(2 * leaves - 1) - std::lgamma(leaves) - std::lgamma(leaves + 1);
    const Parser parser = weighted_parser(fmt::format("s: (s s)@1 | 'a'@{}", leaf), "layered");
    EXPECT_NEAR(parser.parse(std::string(leaves, 'a')).inside_cost(),
                leaves - 1 + leaves * leaf - catalan / std::log(2), 1e-8);
  }
}

TEST(Weights, SumsCyclesInClosedForm) {
  const auto inside = [](std::string_view source, const std::string& text) {
    return weighted_parser(source).parse(text).inside_cost();
  };
  EXPECT_NEAR(inside("s: s@1 | 'a'@1", "a"), 0, 1e-12);
  EXPECT_NEAR(inside("s: 'a'@1 | 'a'@1", "a"), 0, 1e-12);
  EXPECT_NEAR(inside("s: (s s)@1 | eps@2", ""), -std::log2(1 - std::sqrt(0.5)), 1e-12);
  EXPECT_NEAR(inside("s: (s s)@1 | eps@1", ""), 0, 1e-9);
  EXPECT_NEAR(inside("s: 'a'@2 | t  t: t | 'b'", "a"), 2, 1e-12);
  EXPECT_THROW(inside("s: 'a'@2 | t  t: t | 'b'", "b"), InputError);
  EXPECT_THROW(inside("s: (s s)@1 | eps@1 | 'a'", "a"), InputError);
  EXPECT_THROW(inside("s: (s s)@0.9 | eps@1", ""), InputError);
}

TEST(Weights, RefusesANegativeCycleButNotOneOfNoCost) {
  EXPECT_THROW(weighted_parser("s: t@1 | 'a'  t: s@-1.5"), InputError);
  EXPECT_THROW(weighted_parser("s: s e | 'a'  e: eps@-1"), InputError);
  EXPECT_THROW(weighted_parser("s: 'a' (eps@-1)*"), InputError);
  const Forest forest = weighted_parser("s: t@-0.1 | 'a'@1  t: u@-0.2  u: s@0.3").parse("a");
  for (const double cost : cheapest_costs(forest, 3)) EXPECT_NEAR(cost, 1, 1e-12);
  EXPECT_EQ(cheapest_costs(weighted_parser("s: 'a'@-1 s | eps").parse("aaa"), 2),
            std::vector{-3.0});
}

TEST(Weights, CheapestTreesAreTheTreesOfThePlainParser) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"e: (e '+' e)@1 | f  inline f: 'x' | n@2  n: 'x'", "x+x+x"},
      {"s: a 'c'@1 & 'a' !('c' 'c') & . . .  a: 'a' 'b'", "abc"}};
  for (const auto& [source, text] : cases) {
    const Forest forest = weighted_parser(source).parse(text);
    std::multiset<std::string> plain, cheapest;
    Trees trees = forest.trees();
    for (Tree tree; !(tree = trees.next()).empty();) plain.insert(brackets_of(tree));
    CheapestTrees ranked = forest.cheapest_trees();
    for (Tree tree; !(tree = ranked.next()).empty();) cheapest.insert(brackets_of(tree));
    EXPECT_FALSE(plain.empty());
    EXPECT_EQ(cheapest, plain);
  }
}

TEST(Weights, DerivesExactlyTheWordsOfRandomBooleanGrammars) {
  std::mt19937 random(1);
  int derived = 0;
  for (int round = 0; round < 150; ++round) {
    const std::string source = random_grammar(random, {.conjunction = true, .negation = true});
    const std::string text = random_text(random, "ab", 6);
    const Pairs spans = naive_spans(yard(source), text);
    const Parser parser = weighted_parser(source);
    for (std::uint32_t end = 0; end <= text.size(); ++end) {
      const bool is_word = !parser.parse(text.substr(0, end)).cheapest_trees().next().empty();
      ASSERT_EQ(is_word, spans.contains({0, end})) << source << text.substr(0, end);
      derived += static_cast<int>(is_word);
    }
  }
  EXPECT_GT(derived, 150);
}

TEST(Weights, LongTextsOfLittleAmbiguityNeedNeitherTablesNorRecursion) {
  const std::string nested = std::string(30'000, 'a') + std::string(30'000, 'b');
  EXPECT_EQ(cheapest_costs(weighted_parser("s: ('a' s 'b')@0.5 | eps").parse(nested), 2),
            std::vector{15'000.0});
  const Forest list = weighted_parser("s: s t | t  t: 'a'@1 | .@1 | 'b'@2").parse(nested);
  EXPECT_NEAR(list.inside_cost(), 30'000 * -std::log2(0.75), 1e-6);
}

}  // namespace
}  // namespace gramatrix::testing
