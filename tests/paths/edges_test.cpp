#include <gtest/gtest.h>

#include <set>
#include <tuple>

#include "tests/paths/random_query.hpp"
#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {
namespace {

using EdgeSet = std::set<std::tuple<Vertex, Vertex, std::string>>;

const std::vector<std::string> kIndexedLabels = {"a", "f_1", "f_2", "g_1", "g_2"};

Graph plain_graph(Vertex vertices, const std::vector<NaiveEdge>& edges) {
  std::vector<WeightedEdge> weighted;
  weighted.reserve(edges.size());
  for (const NaiveEdge& edge : edges) weighted.push_back({edge.from, edge.to, edge.label, 0});
  return weighted_graph(vertices, weighted);
}

EdgeSet set_of(const std::vector<NaiveEdge>& edges) {
  EdgeSet set;
  for (const NaiveEdge& edge : edges) set.emplace(edge.from, edge.to, edge.label);
  return set;
}

EdgeSet found_edges(const std::string& text, const Graph& graph, const ReachOptions& options) {
  const std::vector<LabelledEdge> edges = matching_edges(yard_grammar(text), graph, options);
  EXPECT_TRUE(std::ranges::adjacent_find(edges, std::greater_equal()) == edges.end());
  EdgeSet set;
  for (const LabelledEdge& edge : edges)
    set.emplace(edge.from, edge.to, graph.labels()[edge.label]);
  return set;
}

/// Of two copies of the graph that only one edge joins, a path gets from the first to the second
/// just if it uses that edge.
std::vector<NaiveEdge> naive_used_edges(const std::string& text, Vertex vertices,
                                        const std::vector<NaiveEdge>& edges,
                                        const ReachOptions& options) {
  const grammar::Rules rules = yard(text);
  std::vector<NaiveEdge> used;
  for (const NaiveEdge& bridge : edges) {
    std::vector<NaiveEdge> doubled = edges;
    for (const NaiveEdge& edge : edges)
      doubled.push_back({edge.from + vertices, edge.to + vertices, edge.label});
    doubled.push_back({bridge.from, bridge.to + vertices, bridge.label});
    doubled.push_back({bridge.from + vertices, bridge.to, bridge.label});
    const auto crosses = [&](std::pair<Vertex, Vertex> pair) {
      return pair.first < vertices && pair.second >= vertices &&
             is_among(options.from, pair.first) && is_among(options.to, pair.second - vertices);
    };
    if (std::ranges::any_of(naive_pairs(rules, 2 * vertices, doubled), crosses))
      used.push_back(bridge);
  }
  return used;
}

TEST(MatchingEdges, AreThoseThatSomeMatchingPathUses) {
  std::size_t used = 0, unused = 0;
  for (unsigned seed = 0; seed < 150 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const bool indices = seed % 3 == 0;
    const std::string text = with_indices(
        random_grammar(random, {.letters = indices ? "afg" : "ab", .reversed_edges = true}));
    SCOPED_TRACE(std::to_string(seed) + "\n" + text);
    const Vertex vertices = 1 + random() % 4;
    const auto edges = random_edges(random, vertices, random() % (vertices + 3),
                                    indices ? kIndexedLabels : std::vector<std::string>{"a", "b"});
    const ReachOptions options{random_ends(random, vertices), random_ends(random, vertices)};
    const EdgeSet expected = set_of(naive_used_edges(text, vertices, edges, options));
    EXPECT_EQ(found_edges(text, plain_graph(vertices, edges), options), expected);
    used += expected.size();
    unused += set_of(edges).size() - expected.size();
  }
  EXPECT_GT(used, 80);
  EXPECT_GT(unused, 80);
}

/// Rows of many words, on which calls share hubs. The naive evaluator is too slow here.
TEST(MatchingEdges, AreThoseThatJoinTwoCopiesOfALargerGraph) {
  constexpr Vertex kVertices = 200;
  std::mt19937 random(3);
  std::vector<NaiveEdge> edges = random_edges(random, kVertices, 500, kIndexedLabels);
  const std::string text = "s: (a | f_i s g_i)*";
  const ReachOptions options{{{0, 1, 2, 3, 4, 5, 6, 7}}, {{8, 9, 10, 11, 12, 13, 14, 15}}};
  const EdgeSet found = found_edges(text, plain_graph(kVertices, edges), options);
  EXPECT_GT(found.size(), 50);
  EXPECT_LT(found.size(), 450);
  std::vector<NaiveEdge> doubled = edges;
  for (const NaiveEdge& edge : edges)
    doubled.push_back({edge.from + kVertices, edge.to + kVertices, edge.label});
  ReachOptions across = options;
  for (Vertex& target : *across.to) target += kVertices;
  for (const NaiveEdge& edge : std::span(edges).first(100)) {
    doubled.push_back({edge.from, edge.to + kVertices, edge.label});
    EXPECT_EQ(count_pairs(yard_grammar(text), plain_graph(2 * kVertices, doubled), across) > 0,
              found.contains({edge.from, edge.to, edge.label}));
    doubled.pop_back();
  }
}

TEST(MatchingEdges, OfAConjunctionServeOnlyItsOwnPairs) {
  const Graph graph =
      plain_graph(4, {{0, 1, "a"}, {0, 1, "b"}, {0, 2, "a"}, {1, 3, "c"}, {2, 3, "c"}});
  EXPECT_EQ(found_edges("s: (a & b) c", graph, {}),
            (EdgeSet{{0, 1, "a"}, {0, 1, "b"}, {1, 3, "c"}}));
}

TEST(Refinement, DropsWhatAConjunctDoesNotUseUntilNothingGoes) {
  const std::string calls = "x: (f_i x g_i | p | q)*\n", fields = "y: (p y q | f_i | g_i)*\n";
  const std::string both = "s: x & y\n" + calls + fields;
  std::size_t kept = 0, lost_pairs = 0;
  for (unsigned seed = 0; seed < 12 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    constexpr Vertex kVertices = 4;
    std::vector<NaiveEdge> edges =
        random_edges(random, kVertices, 6, {"f_1", "g_1", "f_2", "p", "q"});
    const Graph graph = plain_graph(kVertices, edges);
    for (std::size_t before = 0; std::exchange(before, edges.size()) != edges.size();)
      edges =
          naive_used_edges(fields, kVertices, naive_used_edges(calls, kVertices, edges, {}), {});
    EXPECT_EQ(found_edges(both, graph, {.refine = true}), set_of(edges));
    const std::size_t pairs = naive_pairs(yard(both), kVertices, edges).size();
    EXPECT_EQ(count_pairs(yard_grammar(both), graph, {.refine = true}), pairs);
    kept += edges.size();
    lost_pairs += count_pairs(yard_grammar(both), graph) - pairs;
  }
  EXPECT_GT(kept, 10);
  EXPECT_GT(lost_pairs, 0);
}

TEST(Refinement, KeepsEveryPathThatMatchesAllConjuncts) {
  std::size_t steps = 0;
  for (unsigned seed = 0; seed < 200 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        with_indices(random_grammar(random, {.letters = "afg", .conjunction = true}));
    SCOPED_TRACE(std::to_string(seed) + "\n" + text);
    const Graph graph = plain_graph(5, random_edges(random, 5, 10, kIndexedLabels));
    const EdgeSet kept = found_edges(text, graph, {.refine = true});
    Paths paths(yard_grammar(text), graph, {.max_length = 3});
    for (const Path* path = nullptr; (path = paths.next()) != nullptr;) {
      Vertex from = path->from;
      for (const PathStep& step : path->steps)
        EXPECT_TRUE(
            kept.contains({std::exchange(from, step.to), step.to, std::string(step.label)}));
      steps += path->steps.size();
    }
  }
  EXPECT_GT(steps, 1000);
}

}  // namespace
}  // namespace gramatrix::testing
