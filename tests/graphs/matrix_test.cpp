#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "gramatrix/error.hpp"
#include "graphs/matrix/acyclic.hpp"
#include "graphs/matrix/matrix.hpp"
#include "graphs/neighbourhood.hpp"
#include "graphs/regular_query.hpp"
#include "plan/graphs.hpp"
#include "tests/support/random_grammar.hpp"
#include "tests/support/random_graph.hpp"

// Graphs too large for the naive evaluator reach dense rows, hubs and stripes. The reference here
// is the tensor engine, which has none of those.
namespace gramatrix::testing {
namespace {

using PairList = std::vector<graphs::Pair>;

PairList listed_by(const graphs::Query& query, const RunOptions& options) {
  const Context context(options);
  const auto answer = plan::solve(query, context);
  PairList pairs;
  answer->rows([&](graphs::Vertex from, std::span<const graphs::Vertex> row) {
    for (const graphs::Vertex to : row) pairs.push_back({from, to});
  });
  EXPECT_EQ(answer->count(), pairs.size());
  return pairs;
}

void expect_same_as_tensor(std::string_view text, const graphs::Graph& graph) {
  const grammar::Rules rules = yard(text);
  EXPECT_TRUE(listed_by({rules, graph}, {.threads = 1, .algorithm = "matrix"}) ==
              listed_by({rules, graph}, {.threads = 1, .algorithm = "tensor"}));
}

constexpr std::array kQueries = {
    "s: ^a s? a | ^b s? b",
    "s: a s b | a b",
    "s: s s | a s b | f_i s g_i | eps",
    "s: (a | f_i s g_i)*",
    "v: (m? ^a)* (m | ^f_i v f_i)? (a m?)*  m: ^b v b",
    "p: (a | f_i p q g_i)* b  q: ^b (^a | ^g_i p q ^f_i)*",
    "s: s s | x_i g_i | a | eps  x_i: f_i s",
    "s: (a s b | a)+ & (a | b)* b",
    "s: a s s b | b | f_i s s a",
    "s: (a | f_i s g_i | f_i s g_i s f_i s g_i)*",
    "s: b | f_i f_i s g_i ^g_i a? g_i",
    "s: s s s | a",
    "s: s b s b s | s s s s | a | f_i s g_i",
    "e: e e | o o | f_i e g_i | f_i o g_i o | eps  o: a | e o | o e | f_i o g_i",
};

TEST(MatrixEngine, AgreesWithTensorOnLargerGraphs) {
  for (unsigned seed = 0; seed < 4 * kQueries.size() && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const std::uint32_t vertices = 70 + random() % 80;
    auto edges = random_edges(random, vertices, vertices * (2 + random() % 5) / 2,
                              {"a", "a", "b", "b", "f_1", "f_2", "g_1", "g_2"});
    for (NaiveEdge& edge : edges) {  // Every other graph has few cycles, so most rows become final.
      if (seed / kQueries.size() % 2 == 0 && edge.from > edge.to && random() % 16 != 0)
        std::swap(edge.from, edge.to);
    }
    expect_same_as_tensor(kQueries[seed % kQueries.size()], graph_of(vertices, edges));
  }
}

TEST(MatrixEngine, AgreesWithTensorOnRandomGrammars) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        random_grammar(random, {.conjunction = seed % 4 == 0, .reversed_edges = true});
    SCOPED_TRACE(text);
    expect_same_as_tensor(text, graph_of(40, random_edges(random, 40, 50, {"a", "b"})));
  }
}

TEST(MatrixEngine, SplitsLongRowsThatDifferLittle) {
  constexpr std::uint32_t kFew = 8, kMany = 1500;
  std::mt19937 random(1);
  std::vector<NaiveEdge> edges;
  for (std::uint32_t v = 0; v < kFew; ++v) {
    edges.push_back({v, kFew + v, "a"});
    edges.push_back({kFew + v, 2 * kFew + v, "a"});
    edges.push_back({2 * kFew + v, 3 * kFew + v, "a"});
    for (std::uint32_t w = 4 * kFew; w < kMany; ++w) {
      if (random() % 1000 != 0) edges.push_back({3 * kFew + v, w, "b"});
    }
  }
  for (std::uint32_t w = 4 * kFew; w < 2 * kMany; ++w) edges.push_back({w, w + kMany, "b"});
  expect_same_as_tensor("s: a s? b", graph_of(3 * kMany, edges));
}

TEST(MatrixEngine, TiesOneIndexAcrossThreeEdges) {
  std::mt19937 random(1);
  std::vector<NaiveEdge> edges = random_edges(random, 60, 40, {"a"});
  for (int index = 0; index < 80; ++index) {
    const std::string suffix = std::to_string(index);
    const auto some = random_edges(random, 60, 20, {"f_" + suffix, "g_" + suffix});
    edges.insert(edges.end(), some.begin(), some.end());
  }
  expect_same_as_tensor("s: a | f_i s g_i g_i", graph_of(60, edges));
}

TEST(BracketForm, HasNoRecursionLeftWhereARuleThatMultipliesIsRegular) {
  const graphs::Graph graph = graph_of(1, {});
  const auto is_regular = [&](std::string_view text) {
    return graphs::is_regular(graphs::to_bracket_form(yard(text), graph));
  };
  EXPECT_TRUE(is_regular("s: s s s | a"));
  EXPECT_TRUE(is_regular("s: s b s b s | a | c"));
  EXPECT_TRUE(is_regular("e: e e | o o | b | eps  o: a | e o | o e"));
  EXPECT_FALSE(is_regular("s: s s b | a"));
}

TEST(BracketForm, DoesNotGrowWithTheIndicesOfALongTie) {
  std::vector<NaiveEdge> edges;
  edges.reserve(500);
  for (int index = 0; index < 500; ++index) edges.push_back({0, 0, "f_" + std::to_string(index)});
  const auto form = graphs::to_bracket_form(yard("s: a | f_i s f_i (g_j s f_j) f_i s f_i"),
                                            graph_of(1, edges), graphs::LongTies::Chained);
  EXPECT_LT(form.rules.exprs.size(), 100);
}

/// The rule for each value of `_j` and `_k`, written out.
std::string for_each_further_index(const std::string& body) {
  std::string alternatives;
  for (const char j : {'1', '2'}) {
    for (const char k : {'1', '2'}) {
      std::string copy = body;
      std::ranges::replace(copy, 'j', j);
      std::ranges::replace(copy, 'k', k);
      alternatives += " | " + copy;
    }
  }
  return alternatives;
}

TEST(FurtherIndices, MeanWhatTheyDoWrittenOut) {
  for (unsigned seed = 0; seed < 150 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    std::string body;
    for (unsigned part = 0, parts = 2 + random() % 5; part < parts; ++part) {
      body += std::array{"f_", "g_", "^f_"}[random() % 3];
      body += "ijk"[random() % 3];
      body += std::array{" ", "? ", " s "}[random() % 3];
    }
    SCOPED_TRACE(body);
    const auto edges = random_edges(random, 7, 14, {"a", "f_1", "f_2", "g_1", "g_2"});
    const graphs::Graph graph = graph_of(7, edges);
    const grammar::Rules rules = yard("s: a | " + body);
    const Pairs expected = naive_pairs(yard("s: a" + for_each_further_index(body)), 7, edges);
    for (const char* engine : {"matrix", "tensor"}) {
      const Context context({.threads = 1, .algorithm = engine});
      EXPECT_EQ(pairs_of(*plan::solve({rules, graph}, context)), expected) << engine;
    }
  }
}

/// With a few hubs, so that frontiers grow wide enough to be pulled.
graphs::Graph skewed_graph(std::mt19937& random, std::uint32_t vertices, std::size_t count) {
  std::vector<NaiveEdge> edges = random_edges(random, vertices, count, {"a", "a", "b", "c"});
  for (NaiveEdge& edge : edges) {
    if (random() % 4 == 0) (random() % 2 == 0 ? edge.from : edge.to) %= 4;
  }
  return graph_of(vertices, edges);
}

TEST(FrontierSearch, AgreesWithMatrixInBothDirections) {
  const Context context({.threads = 1});
  for (unsigned seed = 0; seed < 120 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const graphs::Graph graph = skewed_graph(random, 300, 200 + random() % 2000);
    if (seed % 3 != 0) graph.arcs(graphs::Direction::Backward, context);
    const char* text = std::array{"a+",
                                  ".*",
                                  "(a | ^b)* c",
                                  "a (b c | ^a)* .?",
                                  "(. | ^.)* a . . . . .",
                                  "(a b)* | c*[3..5]"}[seed / 3 % 6];
    SCOPED_TRACE(text);
    const grammar::Rules rules = yard(text);
    graphs::Query query{rules, graph, std::vector<graphs::Vertex>{1, 5 + seed, 299}};
    if (seed % 4 == 0) query.targets = std::vector<graphs::Vertex>{2, 200};
    EXPECT_TRUE(listed_by(query, {.threads = 1, .algorithm = "bfs"}) ==
                listed_by(query, {.threads = 1, .algorithm = "matrix"}));
  }
}

TEST(Neighbourhood, HoldsEveryMatchingPath) {
  const Context context({.threads = 1});
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        seed < 5 * kQueries.size()
            ? kQueries[seed % kQueries.size()]
            : random_grammar(random, {.conjunction = seed % 4 == 0, .reversed_edges = true});
    SCOPED_TRACE(text);
    const grammar::Rules rules = yard(text);
    const graphs::Graph graph =
        graph_of(30, random_edges(random, 30, 45, {"a", "b", "f_1", "g_1"}));
    graphs::Query query{rules, graph, std::vector<graphs::Vertex>{3, 17}};
    if (seed % 3 == 0) query.targets = std::vector<graphs::Vertex>{1, 3, 4, 9, 20, 21};
    const auto form = graphs::to_bracket_form(rules, graph, graphs::LongTies::Chained);
    auto near = graphs::neighbourhood_of(form, query, 1 << 24, context);
    ASSERT_TRUE(near);
    EXPECT_EQ(pairs_of(*solve_within(std::move(*near), graphs::solve_matrix, query, context)),
              pairs_of(*graphs::solve_matrix(query, context)));
  }
}

TEST(Neighbourhood, CountsBracketsAndFollowsDeepOnes) {
  std::vector<NaiveEdge> edges;
  for (std::uint32_t v = 0; v < 1000; ++v) edges.push_back({v, v + 1, v < 100 ? "a" : "b"});
  const graphs::Graph graph = graph_of(1001, edges);
  const grammar::Rules rules = yard("s: a s? b");
  const Context context({.threads = 1});
  const auto near = [&](graphs::Vertex source, std::uint64_t steps) {
    return graphs::neighbourhood_of(graphs::to_bracket_form(rules, graph),
                                    {rules, graph, std::vector{source}}, steps, context);
  };
  EXPECT_EQ(near(97, 1000).value().vertices.size(), 7);
  EXPECT_GE(near(0, 1 << 20).value().vertices.back(), 200);
  EXPECT_FALSE(near(0, 100));
}

TEST(ListRows, AgreeWithMatrixOrGiveUp) {
  const Context context({.threads = 1});
  unsigned answered = 0, given_up = 0;
  for (unsigned seed = 0; seed < 400 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        seed < 10 * kQueries.size() ? kQueries[seed % kQueries.size()] : random_grammar(random, {});
    SCOPED_TRACE(text);
    auto edges = random_edges(random, 25, 50, {"a", "b", "f_1", "f_2", "g_1", "g_2"});
    if (seed % 3 != 0) std::erase_if(edges, [](const auto& edge) { return edge.from >= edge.to; });
    const graphs::Graph graph = graph_of(25, edges);
    const grammar::Rules rules = yard(text);
    graphs::Query query{rules, graph};
    if (seed % 4 == 0) query.targets = std::vector<graphs::Vertex>{9, 20, 21, 24};
    const auto form = graphs::to_bracket_form(rules, graph, graphs::LongTies::Chained);
    if (!may_be_acyclic(form)) continue;
    const auto answer = solve_if_acyclic(form, query, context);
    ++(answer ? answered : given_up);
    if (!answer) continue;
    const Pairs expected = pairs_of(*graphs::solve_matrix(query, context));
    EXPECT_EQ(pairs_of(*answer), expected);
    EXPECT_EQ(answer->count(), expected.size());
  }
  EXPECT_GT(answered, 50);
  EXPECT_GT(given_up, 5);
}

graphs::Graph wide_graph() {
  std::mt19937 random(1);
  return graph_of(20'000, random_edges(random, 20'000, 14'000, {"a", "b", "f_1", "g_1"}));
}

TEST(MatrixEngine, GivesTheSamePairsOnAnyNumberOfThreads) {
  const graphs::Graph graph = wide_graph();
  const grammar::Rules rules = yard("s: (a | f_i s g_i | ^b s b)*");
  const PairList expected = listed_by({rules, graph}, {.threads = 1, .algorithm = "tensor"});
  for (const unsigned threads : {1, 2, 3}) {
    EXPECT_TRUE(listed_by({rules, graph}, {.threads = threads}) == expected) << threads;
  }
}

TEST(MatrixEngine, SharesHeavyWavesAmongThreads) {
  std::mt19937 random(1);
  const graphs::Graph graph = graph_of(5000, random_edges(random, 5000, 5200, {"a", "a", "b"}));
  const grammar::Rules rules = yard("v: (m? ^a)* m? (a m?)*  m: ^b v b");
  const auto count = [&](unsigned threads) {
    const Context context({.threads = threads});
    return graphs::solve_matrix({rules, graph}, context)->count();
  };
  EXPECT_EQ(count(3), count(1));
}

TEST(MatrixEngine, OneSourceOrTargetNeedsLittleOfTheMemoryThatAllNeed) {
  const graphs::Graph graph = wide_graph();
  const grammar::Rules rules = yard("s: (a | f_i s g_i | ^b s b)*");
  const RunOptions small{.threads = 1, .max_memory = 1 << 20};
  const std::vector<graphs::Vertex> one = {7};
  EXPECT_THROW(listed_by({rules, graph}, small), LimitError);
  EXPECT_FALSE(listed_by({rules, graph, one}, small).empty());
  EXPECT_FALSE(listed_by({rules, graph, std::nullopt, one}, small).empty());
}

TEST(MatrixEngine, NestsAsDeepAsTheGraphIsLong) {
  constexpr std::uint32_t kDepth = 100'000;
  std::vector<NaiveEdge> edges;
  for (std::uint32_t v = 0; v < 2 * kDepth; ++v)
    edges.push_back({v, v + 1, v < kDepth ? "a" : "b"});
  const graphs::Graph graph = graph_of(2 * kDepth + 1, edges);
  EXPECT_EQ(listed_by({yard("s: a s? b"), graph}, {.threads = 1}).size(), kDepth);
}

TEST(GraphEngines, StopWhenCancelled) {
  const graphs::Graph graph = wide_graph();
  const std::atomic<bool> cancel = true;
  for (const char* engine : {"matrix", "tensor", "hellings", "bfs"}) {
    EXPECT_THROW(listed_by({yard("s: a+"), graph}, {.algorithm = engine, .cancel = &cancel}),
                 Cancelled)
        << engine;
  }
}

}  // namespace
}  // namespace gramatrix::testing
