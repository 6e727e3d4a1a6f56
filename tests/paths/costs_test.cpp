#include <fmt/core.h>
#include <gtest/gtest.h>

#include <set>

#include "gramatrix/error.hpp"
#include "graphs/indices.hpp"
#include "tests/paths/random_query.hpp"
#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {
namespace {

constexpr double kEndlesslyCheap = -grammar::kInfiniteCost;

/// A random grammar with costs on a random weighted graph, and its naive answer.
struct CostCase {
  CostCase(unsigned seed, bool reversed_edges, bool indices) : random(seed) {
    lowest = seed % 3 == 0 ? -2 : 0;
    text = with_costs(random_grammar(
        random, {.letters = indices ? "afg" : "ab", .reversed_edges = reversed_edges}));
    if (indices) text = with_indices(text);
    vertices = 1 + random() % 5;
    const std::vector<NaiveEdge> plain =
        random_edges(random, vertices, vertices + random() % (vertices + 2),
                     indices ? std::vector<std::string>{"a", "f_1", "f_2", "g_1", "g_2"}
                             : std::vector<std::string>{"a", "b"});
    for (const NaiveEdge& edge : plain)
      edges.push_back({edge.from, edge.to, edge.label, any_cost()});
    options = {.from = random_ends(random, vertices),
               .to = random_ends(random, vertices),
               .run = {.threads = 1, .max_memory = 1 << 28},
               .order = PathOrder::Cost};
    rules = graphs::expand_indices(yard(text), graph_of(vertices, plain));
    expected = naive_least_costs(rules, vertices, edges);
    std::erase_if(expected, [&](const auto& entry) {
      return !is_among(options.from, entry.first.first) ||
             !is_among(options.to, entry.first.second);
    });
  }

  double any_cost() { return (lowest + static_cast<int>(random() % 9)) / 4.0; }

  std::string with_costs(const std::string& plain) {
    std::string costed;
    for (std::size_t at = 0; at < plain.size(); ++at) {
      costed += plain[at];
      const bool ends_term = plain[at] != ':' && plain[at] != '|' && plain[at + 1] <= ' ';
      if (ends_term && plain[at] > ' ' && random() % 4 == 0)
        costed += fmt::format("@{}", any_cost());
    }
    return costed;
  }

  bool has_negative_cycle() const {
    return std::ranges::any_of(expected,
                               [](auto entry) { return entry.second == kEndlesslyCheap; });
  }

  /// The cheapest derivation of the walk, with its edges.
  std::optional<double> cost_of(std::vector<WeightedEdge> walk) const {
    const auto length = static_cast<std::uint32_t>(walk.size());
    for (std::uint32_t i = 0; i < length; ++i) walk[i].to = 1 + (walk[i].from = i);
    const Costs costs = naive_least_costs(rules, length + 1, walk);
    return costs.contains({0, length}) ? std::optional(costs.at({0, length})) : std::nullopt;
  }

  /// Every matching walk of up to `max_length` edges, as in `0a1b2`, with its cost.
  std::map<std::string, double> walks(std::size_t max_length) const {
    std::vector<std::pair<Vertex, std::vector<WeightedEdge>>> all;
    for (Vertex from = 0; from < vertices; ++from) {
      if (is_among(options.from, from)) all.push_back({from, {}});
    }
    std::map<std::string, double> found;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto [from, walk] = all[i];
      const Vertex end = walk.empty() ? from : walk.back().to;
      std::string spelling = std::to_string(from);
      for (const WeightedEdge& edge : walk) spelling += edge.label + std::to_string(edge.to);
      if (const auto cost = is_among(options.to, end) ? cost_of(walk) : std::nullopt) {
        double& least = found.try_emplace(spelling, *cost).first->second;
        least = std::min(least, *cost);
      }
      for (const WeightedEdge& edge : edges) {
        if (edge.from != end || walk.size() == max_length) continue;
        all.emplace_back(from, walk).second.push_back(edge);
      }
    }
    return found;
  }

  std::mt19937 random;
  int lowest;
  std::string text;
  grammar::Rules rules;
  Vertex vertices;
  std::vector<WeightedEdge> edges;
  PathOptions options;
  Costs expected;
};

/// Checks that they come cheapest first.
std::vector<Path> cheapest_paths(const Grammar& grammar, const Graph& graph,
                                 const PathOptions& options, std::size_t limit = 10'000) {
  Paths paths(grammar, graph, options);
  std::vector<Path> listed;
  for (const Path* path = nullptr; listed.size() < limit && (path = paths.next()) != nullptr;) {
    EXPECT_TRUE(listed.empty() || listed.back().cost <= path->cost + 1e-9);
    listed.push_back(*path);
  }
  return listed;
}

std::string spelt(const Path& path) {
  std::string text = std::to_string(path.from);
  for (const PathStep& step : path.steps) text += std::string(step.label) + std::to_string(step.to);
  return text;
}

TEST(LeastCosts, AreThoseOfTheNaiveEvaluator) {
  std::size_t pairs = 0, refusals = 0;
  for (unsigned seed = 0; seed < 400 && !HasFailure(); ++seed) {
    CostCase asked(seed, /*reversed_edges=*/true, /*indices=*/seed % 4 == 1);
    SCOPED_TRACE(std::to_string(seed) + "\n" + asked.text);
    const Grammar grammar = yard_grammar(asked.text);
    const Graph graph = weighted_graph(asked.vertices, asked.edges);
    const ReachOptions options{asked.options.from, asked.options.to, asked.options.run};
    asked.options.each_pair = true;
    if (asked.has_negative_cycle()) {
      EXPECT_THROW(least_costs(grammar, graph, options), InputError);
      EXPECT_THROW(cheapest_paths(grammar, graph, asked.options), InputError);
      ++refusals;
      continue;
    }
    std::vector<PairCost> expected, firsts;
    for (const auto& [ends, cost] : asked.expected)
      expected.push_back({ends.first, ends.second, cost});
    EXPECT_EQ(least_costs(grammar, graph, options), expected);
    for (const Path& path : cheapest_paths(grammar, graph, asked.options))
      firsts.push_back(
          {path.from, path.steps.empty() ? path.from : path.steps.back().to, path.cost});
    std::ranges::sort(firsts, {}, [](PairCost pair) { return std::pair(pair.from, pair.to); });
    EXPECT_EQ(firsts, expected);
    pairs += expected.size();
  }
  EXPECT_GT(pairs, 300);
  EXPECT_GT(refusals, 5);
}

TEST(CheapestPaths, AreTheMatchingWalksEachAtItsCheapestDerivation) {
  constexpr std::size_t kLongest = 3;
  std::size_t total = 0;
  for (unsigned seed = 0; seed < 150 && !HasFailure(); ++seed) {
    CostCase asked(seed, /*reversed_edges=*/false, /*indices=*/seed % 4 == 1);
    if (asked.has_negative_cycle()) continue;
    SCOPED_TRACE(std::to_string(seed) + "\n" + asked.text);
    const Grammar grammar = yard_grammar(asked.text);
    const Graph graph = weighted_graph(asked.vertices, asked.edges);
    const std::map<std::string, double> walks = asked.walks(kLongest);
    total += walks.size();

    const std::vector<Path> first = cheapest_paths(grammar, graph, asked.options, 20);
    std::map<std::string, double> listed;
    for (const Path& path : first) EXPECT_TRUE(listed.emplace(spelt(path), path.cost).second);
    for (const auto& [walk, cost] : walks) {
      if (first.size() == 20 && cost >= first.back().cost) continue;
      EXPECT_TRUE(listed.contains(walk) && listed[walk] == cost) << walk;
    }

    asked.options.max_length = kLongest;
    listed.clear();
    for (const Path& path : cheapest_paths(grammar, graph, asked.options))
      EXPECT_TRUE(listed.emplace(spelt(path), path.cost).second);
    EXPECT_EQ(listed, walks);
  }
  EXPECT_GT(total, 150);
}

/// One pair alone goes through the result of `matrix`, and many together do not.
TEST(ShortestPath, OfOnePairIsAsLongAsThatFoundAmongMany) {
  constexpr Vertex kVertices = 150;
  std::mt19937 random(1);
  std::vector<WeightedEdge> edges;
  for (const NaiveEdge& edge : random_edges(random, kVertices, 200, {"a", "a", "d", "f_1", "f_2"}))
    edges.push_back({edge.from, edge.to, edge.label, 0});
  const Graph graph = weighted_graph(kVertices, edges);
  const Grammar grammar = Grammar::load("field_alias");
  std::map<std::pair<Vertex, Vertex>, std::size_t> lengths;
  for (const Path& path :
       cheapest_paths(grammar, graph, {.each_pair = true}, kVertices * kVertices))
    lengths[{path.from, path.steps.empty() ? path.from : path.steps.back().to}] = path.steps.size();
  std::size_t joined = 0;
  for (int round = 0; round < 200; ++round) {
    const Vertex from = random() % kVertices, to = random() % kVertices;
    const std::vector<Path> first = cheapest_paths(grammar, graph, {{{from}}, {{to}}}, 1);
    ASSERT_EQ(first.size(), lengths.count({from, to}));
    if (first.empty()) continue;
    ++joined;
    EXPECT_EQ(first[0].steps.size(), lengths.at({from, to}));
    // The path alone, as a graph, must join its ends.
    std::vector<WeightedEdge> chain;
    for (const PathStep& step : first[0].steps) {
      const auto at = static_cast<Vertex>(chain.size());
      chain.push_back({at + step.reversed, at + !step.reversed, std::string(step.label), 0});
    }
    const auto last = static_cast<Vertex>(chain.size());
    EXPECT_EQ(count_pairs(grammar, weighted_graph(last + 1, chain), {{{0}}, {{last}}}), 1);
  }
  EXPECT_GT(joined, 20);
  EXPECT_LT(joined, 180);
}

/// Example 2.1.7 of Grigorev's book.
TEST(LeastCosts, SolveTheTextbookExample) {
  const Graph graph = weighted_graph(4, {{0, 1, "a", -1.4},
                                         {1, 2, "a", 2.2},
                                         {2, 0, "a", 0.5},
                                         {2, 3, "a", 1.85},
                                         {3, 2, "a", -0.76}});
  const double expected[4][4] = {
      {0, -1.4, 0.8, 2.65}, {2.7, 0, 2.2, 4.05}, {0.5, -0.9, 0, 1.85}, {-0.26, -1.66, -0.76, 0}};
  const std::vector<PairCost> pairs = least_costs(yard_grammar("s: .*"), graph);
  ASSERT_EQ(pairs.size(), 16);
  for (const PairCost& pair : pairs) EXPECT_NEAR(pair.cost, expected[pair.from][pair.to], 1e-14);
}

TEST(LeastCosts, TakeACycleThatCancelsForNoNegativeOne) {
  const Graph graph = weighted_graph(3, {{0, 1, "a", 0.3}, {1, 2, "a", -0.1}, {2, 0, "a", -0.2}});
  EXPECT_EQ(least_costs(yard_grammar("s: a*"), graph).size(), 9);
  EXPECT_EQ(cheapest_paths(yard_grammar("s: a*"), graph, {.order = PathOrder::Cost}, 50).size(),
            50);
}

TEST(LeastCosts, KeepToABudget) {
  const Graph graph = weighted_graph(3, {{0, 1, "a", 10}, {1, 2, "a", 10}});
  const Grammar grammar = Grammar::from_text("s: (a@1)+", {.max_cost = 1});
  EXPECT_EQ(least_costs(grammar, graph), (std::vector<PairCost>{{0, 1, 11}, {1, 2, 11}}));
}

TEST(CheapestPaths, GetPastCyclesThatCostNothing) {
  const Graph graph = weighted_graph(
      4, {{0, 1, "a", 0.1}, {1, 1, "a", 0}, {1, 1, "b", 0}, {1, 2, "a", 0.2}, {2, 3, "a", 0.3}});
  const PathOptions options{
      .from = {{0}}, .to = {{3}}, .run = {.max_memory = 64 << 20}, .order = PathOrder::Cost};
  std::set<std::string> distinct;
  for (const Path& path : cheapest_paths(yard_grammar("s: .*"), graph, options, 100)) {
    EXPECT_DOUBLE_EQ(path.cost, 0.6);
    distinct.insert(spelt(path));
  }
  EXPECT_EQ(distinct.size(), 100);
}

TEST(CheapestPaths, AreTheSameWhenTheForestGrowsInStages) {
  constexpr Vertex kVertices = 600;
  std::mt19937 random(1);
  std::vector<WeightedEdge> edges;
  for (const NaiveEdge& edge : random_edges(random, kVertices, 3 * kVertices, {"a", "b", "c"}))
    edges.push_back({edge.from, edge.to, edge.label, 1 + random() % 1000 / 700.0});
  const Graph graph = weighted_graph(kVertices, edges);
  const Grammar grammar = yard_grammar("s: s s | a s b | c");
  std::multiset<std::string> by_cost, by_length;
  for (const Path& path : cheapest_paths(grammar, graph, {.order = PathOrder::Cost}, 4000)) {
    if (path.steps.size() <= 2) by_cost.insert(spelt(path));
  }
  for (const Path& path : cheapest_paths(grammar, graph, {.max_length = 2}))
    by_length.insert(spelt(path));
  EXPECT_GT(by_length.size(), 1000);
  EXPECT_TRUE(by_cost == by_length);
}

TEST(CheapestPaths, SkipADerivationOfCountlessEmptyWords) {
  std::string text = "s: r0 a\n";
  for (int i = 0; i < 70; ++i) text += fmt::format("r{0}: r{1} r{1}\n", i, i + 1);
  const Graph graph = weighted_graph(2, {{0, 1, "a", 1}});
  const PathOptions options{.order = PathOrder::Cost, .each_pair = true};
  EXPECT_EQ(spelt(cheapest_paths(yard_grammar(text + "r70: b?"), graph, options).at(0)), "0a1");
}

}  // namespace
}  // namespace gramatrix::testing
