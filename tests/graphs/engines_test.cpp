#include <gtest/gtest.h>

#include "gramatrix/error.hpp"
#include "plan/graphs.hpp"
#include "tests/support/random_grammar.hpp"
#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {
namespace {

graphs::Selection random_selection(std::mt19937& random, std::uint32_t vertices) {
  if (random() % 2 == 0) return std::nullopt;
  std::vector<graphs::Vertex> chosen;
  for (graphs::Vertex v = 0; v < vertices; ++v) {
    if (random() % 3 == 0) chosen.push_back(v);
  }
  return chosen;
}

void expect_answer(const graphs::Answer& answer, const Pairs& expected) {
  EXPECT_EQ(pairs_of(answer), expected);
  EXPECT_EQ(answer.count(), expected.size());
  std::set<graphs::Vertex> reached;
  for (const auto& pair : expected) reached.insert(pair.second);
  EXPECT_EQ(answer.reached(), std::vector(reached.begin(), reached.end()));
}

/// Compares every engine with the naive evaluator, for all pairs and for a random selection.
void expect_agreement(const std::string& text, std::uint32_t vertices,
                      const std::vector<NaiveEdge>& edges, std::mt19937& random) {
  const grammar::Rules rules = yard(text);
  const graphs::Graph graph = graph_of(vertices, edges);
  const graphs::Query whole{rules, graph};
  const graphs::Query part{rules, graph, random_selection(random, vertices),
                           random_selection(random, vertices)};
  const Pairs all = naive_pairs(rules, vertices, edges);
  const auto from = graphs::selection_mask(part.sources, vertices);
  const auto to = graphs::selection_mask(part.targets, vertices);
  Pairs some = all;
  std::erase_if(some, [&](const auto& pair) { return !from[pair.first] || !to[pair.second]; });
  for (const std::string& engine : plan::engine_names()) {
    SCOPED_TRACE(::testing::Message() << engine << " on\n" << text);
    const Context context({.threads = 1, .max_memory = 1 << 30, .algorithm = engine});
    try {
      expect_answer(*plan::solve(whole, context), all);
      expect_answer(*plan::solve(part, context), some);
    } catch (const InputError& error) {
      // An engine may refuse a class of grammars, but the first three take them all.
      EXPECT_TRUE(engine != "matrix" && engine != "tensor" && engine != "hellings") << error.what();
    }
  }
}

TEST(GraphEngines, AgreeWithTheNaiveEvaluatorOnRandomGrammars) {
  for (unsigned seed = 0; seed < 600 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const std::string text =
        random_grammar(random, {.conjunction = seed % 3 == 0, .reversed_edges = seed % 2 == 0});
    const std::uint32_t vertices = 1 + random() % 12;
    const auto edges = random_edges(random, vertices, random() % (2 * vertices), {"a", "b", "c"});
    expect_agreement(text, vertices, edges, random);
  }
}

TEST(GraphEngines, AgreeOnRandomGrammarsWithIndices) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    std::string text = random_grammar(
        random, {.letters = "afg", .conjunction = seed % 5 == 0, .reversed_edges = true});
    for (const auto& [from, to] : {std::pair{"'f'", "f_i"}, {"'g'", "g_i"}, {"r1", "x_i"}}) {
      for (std::size_t at = 0; (at = text.find(from)) != std::string::npos;) {
        text.replace(at, std::string_view(from).size(), to);
      }
    }
    const std::uint32_t vertices = 1 + random() % 8;
    expect_agreement(text, vertices,
                     random_edges(random, vertices, random() % (3 * vertices),
                                  {"a", "f_1", "f_2", "g_1", "g_2"}),
                     random);
  }
}

}  // namespace
}  // namespace gramatrix::testing
