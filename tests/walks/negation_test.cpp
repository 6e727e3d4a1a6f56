#include <gtest/gtest.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "plan/graphs.hpp"
#include "tests/support/all_paths.hpp"
#include "tests/support/random_grammar.hpp"
#include "tests/support/random_graph.hpp"
#include "walks/same_path.hpp"

namespace gramatrix::testing {
namespace {

const RunOptions kRun{.threads = 1, .max_memory = 1 << 30};
constexpr std::uint32_t kVertices = 6;

std::vector<NaiveEdge> random_acyclic_edges(std::mt19937& random) {
  std::vector<NaiveEdge> edges = random_edges(random, kVertices, 4 + random() % 9, {"a", "b", "c"});
  std::erase_if(edges, [](const NaiveEdge& edge) { return edge.from == edge.to; });
  for (NaiveEdge& edge : edges) {
    if (edge.from < edge.to) std::swap(edge.from, edge.to);
  }
  return edges;
}

std::set<SpeltPath> matching_paths(const grammar::Rules& rules, const std::vector<NaiveEdge>& edges,
                                   std::size_t max_length) {
  std::set<SpeltPath> paths = all_paths(kVertices, edges, max_length);
  std::erase_if(paths, [&](const SpeltPath& path) { return !naive_accepts(rules, path.word); });
  return paths;
}

Pairs ends_of(const std::set<SpeltPath>& paths) {
  Pairs pairs;
  for (const SpeltPath& path : paths) pairs.emplace(path.vertices.front(), path.vertices.back());
  return pairs;
}

void expect_listed(const std::string& text, const std::vector<NaiveEdge>& edges,
                   std::size_t max_length) {
  const std::set<SpeltPath> expected = matching_paths(yard(text), edges, max_length);
  std::vector<SpeltPath> listed =
      listed_paths(Grammar::from_text(text), public_graph_of(kVertices, edges), max_length);
  EXPECT_TRUE(
      std::ranges::is_sorted(listed, {}, [](const SpeltPath& path) { return path.word.size(); }));
  std::ranges::sort(listed);
  EXPECT_EQ(listed, std::vector(expected.begin(), expected.end()));
}

TEST(SamePath, JoinsTheEndsOfTheMatchingPathsOfAnAcyclicGraph) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        random_grammar(random, {.conjunction = true, .negation = seed % 3 != 0});
    SCOPED_TRACE(text);
    const grammar::Rules rules = yard(text);
    const std::vector<NaiveEdge> edges = random_acyclic_edges(random);
    const Pairs expected = ends_of(matching_paths(rules, edges, kVertices));
    EXPECT_EQ(reached_pairs(Grammar::from_text(text), public_graph_of(kVertices, edges),
                            {.run = kRun, .same_path = true}),
              expected);

    // The planner prefers a rewrite where there is one.
    const Context context({.threads = 1 + seed % 2, .max_memory = 1 << 30});
    const graphs::Graph graph = graph_of(kVertices, edges);
    const graphs::Query query{rules, graph};
    const walks::WalkGraph walk_graph(query, context);
    EXPECT_EQ(pairs_of(*walks::solve(walk_graph, query, context)), expected);
  }
}

TEST(SamePath, ListsTheMatchingPathsOfAnAcyclicGraph) {
  for (unsigned seed = 0; seed < 150 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text = random_grammar(random, {.conjunction = true, .negation = true});
    SCOPED_TRACE(text);
    expect_listed(text, random_acyclic_edges(random), 3 + seed % 3);
  }
}

/// The filtered grammar recurs through its own conjunctions, and the filters recur too.
TEST(RegularNegation, KeepsThePathsOfAGraphWithCycles) {
  const std::vector<std::string> filters = {
      "!(.* 'a' 'b' .*)",        "!right",          "!left", "('a' !'b')",
      "!(!('b' .*) & .*[2..3])", "(!'a' | 'a' 'a')"};
  for (unsigned seed = 0; seed < 120 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    std::string text = random_grammar(random, {.max_rules = 3});
    for (std::size_t end = 0; (end = text.find('\n', end)) != std::string::npos;)
      end = text.insert(end, " & " + filters[random() % filters.size()]).find('\n', end) + 1;
    text += "right: 'a' 'b' right | 'b'\nleft: left 'b' 'b' | 'a'?\n";
    SCOPED_TRACE(text);
    expect_listed(text, random_edges(random, 3, 3 + random() % 3, {"a", "b", "c"}), 4);
  }
}

TEST(RegularNegation, WorksWithEveryEngineWithIndicesAndBackwards) {
  const Graph graph = public_graph_of(6, {{0, 1, "call_1"},
                                          {1, 1, "a"},
                                          {1, 2, "ret_1"},
                                          {1, 3, "clean"},
                                          {3, 4, "ret_1"},
                                          {1, 5, "ret_2"}});
  for (const std::string& engine : plan::engine_names()) {
    RunOptions run = kRun;
    run.algorithm = engine;
    const auto pairs = [&](const char* text) {
      return reached_pairs(Grammar::from_text(text), graph, {.run = run});
    };
    EXPECT_EQ(pairs("call_i (a | clean)* ret_i & !(.* clean .*)"), (Pairs{{0, 2}})) << engine;
    EXPECT_EQ(pairs("^ret_i ^. & !(^. ^a | ^. ^call_i)"), (Pairs{{4, 1}})) << engine;
  }
}

std::string refusal(const char* text, const std::vector<NaiveEdge>& edges,
                    const ReachOptions& options) {
  try {
    reach(Grammar::from_text(text), public_graph_of(4, edges), options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(SamePath, IsRefusedOnlyForACycleThatAPathCouldTake) {
  constexpr const char* kUnbalanced = "s: ('a' | 'b')+ & !t\nt: 'a' t? 'b'";
  const std::vector<NaiveEdge> edges = {{0, 1, "a"}, {1, 2, "b"}, {2, 1, "a"}, {3, 3, "c"}};
  EXPECT_EQ(refusal(kUnbalanced, edges, {}),
            "negation (!) of a part that is not regular needs a graph without cycles, and this one "
            "has the cycle 1 -b-> 2 -a-> 1");
  EXPECT_TRUE(refusal("'a'+ & .*", edges, {.same_path = true}).starts_with("--same-path needs"));
  EXPECT_EQ(refusal(kUnbalanced, edges, {.from = {{3}}}), "");
  EXPECT_EQ(refusal(kUnbalanced, edges, {.to = {{0}}}), "");
}

}  // namespace
}  // namespace gramatrix::testing
