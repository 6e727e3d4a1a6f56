#include <gtest/gtest.h>

#include <algorithm>

#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "tests/support/all_paths.hpp"
#include "tests/support/naive_tuples.hpp"
#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {
namespace {

const RunOptions kGraphRun{.threads = 1, .max_memory = 1 << 30};

void expect_naive_pairs(const std::string& text, std::uint32_t vertices,
                        const std::vector<NaiveEdge>& edges) {
  SCOPED_TRACE(text);
  const Grammar grammar = Grammar::from_text(text);
  const Graph graph = public_graph_of(vertices, edges);
  Pairs expected =
      naive_pairs(*grammar::tuple_rules_of(compiled_of(grammar).written()), vertices, edges);
  EXPECT_EQ(reached_pairs(grammar, graph, {.run = kGraphRun}), expected);
  std::erase_if(expected,
                [&](auto pair) { return pair.first != vertices - 1 || pair.second != 0; });
  EXPECT_EQ(reached_pairs(grammar, graph, {{{vertices - 1}}, {{0}}, kGraphRun}), expected);
}

TEST(TuplesOnGraphs, JoinThePairsOfTheNaiveEvaluator) {
  for (unsigned seed = 0; seed < 60 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text = random_tuple_grammar(random, {"'a'", "'b'", "'a'", "^'b'", "."});
    const std::uint32_t vertices = 2 + random() % 2;
    expect_naive_pairs(text, vertices,
                       random_edges(random, vertices, 1 + random() % 4, {"a", "b"}));
  }
}

TEST(TuplesOnGraphs, TieIndicesAsTheNaiveEvaluatorDoes) {
  for (unsigned seed = 0; seed < 60 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        random_tuple_grammar(random, {"'f_i'", "'g_i'", "'g_j'"}, seed % 2 == 0 ? "q_i" : "q");
    expect_naive_pairs(text, 3, random_edges(random, 3, 4, {"f_1", "f_2", "g_1", "g_2"}));
  }
}

TEST(TuplesOnGraphs, AnIndexIsHandedFromOneComponentToAnother) {
  const Grammar grammar = Grammar::from_text(
      "s(x 'm_i' y) <- pair_i(x, y)\n"
      "pair_i('a', 'c_i')\n");
  const Graph graph =
      public_graph_of(5, {{0, 1, "a"}, {1, 2, "m_1"}, {2, 3, "c_1"}, {2, 4, "c_2"}});
  EXPECT_EQ(reached_pairs(grammar, graph, {.run = kGraphRun}), (Pairs{{0, 3}}));
}

/// Sets of vertices then span many words, in any order of arrival.
TEST(TuplesOnGraphs, AgreeWithAnEqualContextFreeGrammarOnLargerGraphs) {
  const Grammar tuples = Grammar::from_text(
      "s(x y z) <- p(x, y), s(z)\n"
      "s(eps)\n"
      "p('a' x, 'b') <- s(x)\n");
  const Grammar plain = Grammar::from_text("s: ('a' s 'b' s)?");
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::mt19937 random(seed);
    const Graph graph =
        public_graph_of(400, random_edges(random, 400, 400 + 60 * seed, {"a", "b"}));
    EXPECT_EQ(reach(tuples, graph, {.run = kGraphRun}), reach(plain, graph, {.run = kGraphRun}));
  }
}

TEST(TuplesOnGraphs, ListEachPathOnceAndShortestFirst) {
  constexpr std::size_t kLongest = 4;
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text = random_tuple_grammar(random, {"'a'", "'b'"});
    SCOPED_TRACE(text);
    const Grammar grammar = Grammar::from_text(text);
    const auto words =
        naive_words(*grammar::tuple_rules_of(compiled_of(grammar).written()), kLongest);
    const auto edges = random_edges(random, 3, 2 + random() % 3, {"a", "b"});
    std::set<SpeltPath> expected = all_paths(3, edges, kLongest);
    std::erase_if(expected, [&](const SpeltPath& path) { return !words.contains(path.word); });
    std::vector<SpeltPath> listed = listed_paths(grammar, public_graph_of(3, edges), kLongest);
    EXPECT_TRUE(
        std::ranges::is_sorted(listed, {}, [](const SpeltPath& path) { return path.word.size(); }));
    std::ranges::sort(listed);
    EXPECT_EQ(listed, std::vector(expected.begin(), expected.end()));
  }
}

TEST(TuplesOnGraphs, StopAtTheMemoryLimit) {
  std::mt19937 random(1);
  const Graph graph = public_graph_of(200, random_edges(random, 200, 1000, {"a", "b"}));
  EXPECT_THROW(count_pairs(Grammar::load("copy"), graph, {.run = {.max_memory = 1 << 20}}),
               LimitError);
}

}  // namespace
}  // namespace gramatrix::testing
