#include "gramatrix/paths.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "gramatrix/error.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

/// As in `0a1b2`.
std::string spelling_of(const Path& path, const Graph& graph) {
  std::string text = graph.vertex_name(path.from);
  for (const PathStep& step : path.steps) {
    text += (step.reversed ? "^" : "") + std::string(step.label) + graph.vertex_name(step.to);
  }
  return text;
}

std::vector<std::string> listed_paths(std::string_view grammar, const Graph& graph,
                                      const PathOptions& options, std::size_t limit = 100'000) {
  Paths paths(Grammar::from_text(grammar, {.notation = "yard"}), graph, options);
  std::vector<std::string> listed;
  std::size_t length = 0;
  for (const Path* path = nullptr; listed.size() < limit && (path = paths.next()) != nullptr;) {
    EXPECT_LE(std::exchange(length, path->steps.size()), path->steps.size());
    listed.push_back(spelling_of(*path, graph));
  }
  return listed;
}

/// Tries every walk of up to `options.max_length` edges.
std::multiset<std::string> naive_paths(const grammar::Rules& rules, const std::vector<Edge>& edges,
                                       const PathOptions& options) {
  struct Walk {
    std::string spelling, word, end;
    std::set<std::string> passed;
  };
  std::vector<Walk> walks;
  for (const Vertex from : *options.from) {
    walks.push_back({std::to_string(from), "", std::to_string(from)});
  }
  std::map<std::string, bool> is_word;
  std::set<std::string> paths;
  for (std::size_t i = 0; i < walks.size(); ++i) {
    const Walk walk = walks[i];
    if (!is_word.contains(walk.word)) is_word[walk.word] = naive_accepts(rules, walk.word);
    if (is_word[walk.word] && std::ranges::count(*options.to, std::stoul(walk.end)) != 0) {
      paths.insert(walk.spelling);
    }
    for (const Edge& edge : edges) {
      if (edge.from != walk.end || walk.word.size() == *options.max_length) continue;
      if (options.simple && (edge.to == walk.end || walk.passed.contains(edge.to))) continue;
      walks.push_back(
          {walk.spelling + edge.label + edge.to, walk.word + edge.label, edge.to, walk.passed});
      walks.back().passed.insert(walk.end);
    }
  }
  return {paths.begin(), paths.end()};
}

/// `all` is shortest first.
void expect_first_of_each_pair(const std::vector<std::string>& firsts,
                               const std::vector<std::string>& all) {
  const auto lengths_by_ends = [](const std::vector<std::string>& paths) {
    std::map<std::string, std::ptrdiff_t> lengths;
    for (const std::string& path : paths) {
      const std::string from = path.substr(0, path.find_first_of("ab"));
      lengths.emplace(from + " " + path.substr(path.find_last_of("ab") + 1),
                      std::ranges::count_if(path, [](char c) { return c >= 'a'; }));
    }
    return lengths;
  };
  EXPECT_EQ(lengths_by_ends(firsts), lengths_by_ends(all));
  EXPECT_EQ(firsts.size(), lengths_by_ends(all).size());
  for (const std::string& path : firsts) EXPECT_EQ(std::ranges::count(all, path), 1) << path;
}

TEST(Paths, AreExactlyTheMatchingWalksShortestFirst) {
  std::size_t total = 0;
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string grammar = random_grammar(random, {.conjunction = seed % 3 == 0});
    SCOPED_TRACE(std::to_string(seed) + "\n" + grammar);
    std::vector<std::string> names(1 + random() % 20);
    for (std::size_t v = 0; v < names.size(); ++v) names[v] = std::to_string(v);
    const auto any_vertex = [&] { return static_cast<Vertex>(random() % names.size()); };
    std::vector<Edge> edges(2 * names.size());
    for (Edge& edge : edges)
      edge = {names[any_vertex()], names[any_vertex()], random_text(random, "ab", 1)};
    const Graph graph = Graph::from_edges(edges, names);
    PathOptions options{
        {{any_vertex(), any_vertex()}}, {{any_vertex(), any_vertex(), any_vertex()}}, 6};
    if (seed % 4 == 1) options.from->resize(1);
    if (seed % 4 < 2) options.to->resize(1);
    options.simple = seed % 5 == 0;
    const std::multiset<std::string> expected = naive_paths(yard(grammar), edges, options);
    total += expected.size();
    for (const char* algorithm : {"auto", "gll", "glr"}) {
      options.run = {.threads = 1, .max_memory = 1 << 30, .algorithm = algorithm};
      const std::vector<std::string> listed = listed_paths(grammar, graph, options);
      EXPECT_EQ(std::multiset(listed.begin(), listed.end()), expected) << algorithm;
      EXPECT_EQ(count_paths(Grammar::from_text(grammar, {.notation = "yard"}), graph, options),
                std::to_string(expected.size()));
      PathOptions firsts = options;
      firsts.each_pair = true;
      expect_first_of_each_pair(listed_paths(grammar, graph, firsts), listed);
    }
  }
  EXPECT_GT(total, 200);
}

/// From all sources at once, a parser stops and starts again at other lengths than from one.
TEST(Paths, AreTheSameWhenTheForestGrowsInStages) {
  constexpr Vertex kVertices = 300;
  std::mt19937 random(1);
  std::vector<Edge> edges(3 * kVertices);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    edges[i] = {std::to_string(i / 3), std::to_string(random() % kVertices), {"abc"[i % 3]}};
  }
  const Graph graph = Graph::from_edges(edges);
  for (const char* grammar : {"s: s s | a s b | c", "s: (a | c)+ b & a (b | c)+ | a s"}) {
    PathOptions options{.max_length = 6, .run = {.threads = 1, .max_memory = 1 << 30}};
    std::vector<std::string> together = listed_paths(grammar, graph, options);
    std::vector<std::string> apart;
    for (Vertex from = 0; from < kVertices; ++from) {
      options.from = std::vector{from};
      std::ranges::move(listed_paths(grammar, graph, options), std::back_inserter(apart));
    }
    std::ranges::sort(together);
    std::ranges::sort(apart);
    EXPECT_GT(together.size(), 1000);
    EXPECT_TRUE(together == apart) << grammar;
  }
}

TEST(Paths, TheShortestComeWithoutParsingTheWholeGraph) {
  std::string ring;
  for (int v = 0; v < 5000; ++v) {
    ring += std::to_string(v) + " " + std::to_string((v + 1) % 5000) + " a\n";
  }
  const PathOptions options{.run = {.max_memory = 64 << 20}};
  EXPECT_EQ(listed_paths("s: a a a+", Graph::from_text(ring), options, 20).size(), 20);
}

TEST(Paths, AreCountlessOnlyIfACycleAddsEdges) {
  const auto count = [](std::string_view grammar, const std::string& edges) {
    return count_paths(Grammar::from_text(grammar), Graph::from_text(edges));
  };
  EXPECT_EQ(count("s: s s | s | eps | a", "0 1 a\n1 2 a\n"), "6");
  EXPECT_EQ(count("s: s s | a", "0 1 a\n1 0 a\n"), "infinite");
  EXPECT_EQ(count("s: a s b | c", "0 0 a\n0 1 c\n1 2 b\n"), "2");
  EXPECT_THROW(count("s: a+ & (a a)+", "0 0 a\n"), InputError);
}

/// Example 12.1.3 of Grigorev's book: a cycle of three `a` and one of two `b`.
Graph two_cycles() { return Graph::from_text("0 1 a\n1 2 a\n2 0 a\n2 3 b\n3 2 b\n"); }

TEST(Paths, GoRoundTheCyclesOfTheTextbookExample) {
  for (const char* algorithm : {"auto", "gll", "glr"}) {
    const PathOptions options{.from = {{2}}, .to = {{2}}, .run = {.algorithm = algorithm}};
    const auto paths = listed_paths("S: a S b | a b", two_cycles(), options, 3);
    ASSERT_EQ(paths.size(), 3);
    EXPECT_EQ(paths[0], "2a0a1a2a0a1a2b3b2b3b2b3b2");
    EXPECT_EQ(paths[2].size(), 1 + 2 * 36);
  }
}

TEST(Paths, TheTextbookForestIsTheTextbookGrammar) {
  std::string text;
  write_path_forest(Grammar::from_text("S: a S b | a b"), two_cycles(), {{{2}}, {{2}}},
                    ForestFormat::Yard, [&](std::string_view piece) { text += piece; });
  EXPECT_EQ(text,
            "[<Start>]\n"
            "S_2_2: 'a' S_0_3 'b'\n"
            "S_0_3: 'a' S_1_2 'b'\n"
            "S_1_2: 'a' S_2_3 'b'\n"
            "S_2_3: 'a' S_0_2 'b'\n"
            "S_0_2: 'a' S_1_3 'b'\n"
            "S_1_3: 'a' 'b' | 'a' S_2_2 'b'\n");
}

TEST(Paths, FollowReversedEdgesAndIndices) {
  const Graph graph = Graph::from_text("0 1 f_1\n1 2 a\n3 2 f_1\n4 2 f_2\n");
  EXPECT_EQ(listed_paths("s: f_i a ^f_i", graph, {}), std::vector<std::string>{"0f_11a2^f_13"});
}

TEST(Paths, ListEachOnceHoweverAmbiguousTheGrammar) {
  std::string chain;
  for (int v = 0; v < 60; ++v) chain += std::to_string(v) + " " + std::to_string(v + 1) + " a\n";
  EXPECT_EQ(listed_paths("s: s s | s | eps | a", Graph::from_text(chain), {{{0}}, {{60}}}).size(),
            1);
}

TEST(Paths, ComeAtOnceWhenCountlessOnesAreEquallyShort) {
  std::string ladder;
  for (int v = 0; v < 200; ++v) {
    for (const char* label : {" a\n", " b\n"})
      ladder += std::to_string(v) + " " + std::to_string(v + 1) + label;
  }
  const PathOptions options{{{0}}, {{200}}, {}, {.max_memory = 64 << 20}};
  EXPECT_EQ(listed_paths("s: x x  x: (a | b)*[100]", Graph::from_text(ladder), options, 50).size(),
            50);
}

TEST(Paths, ThatAreSimpleEndOnAGraphWithCycles) {
  std::string complete;
  for (int edge = 0; edge < 25; ++edge) complete += fmt::format("{} {} a\n", edge / 5, edge % 5);
  const PathOptions options{.from = {{0}}, .to = {{1}}, .simple = true};
  for (const char* grammar : {"s: s s | a", "s: a+ & .+"})
    EXPECT_EQ(count_paths(Grammar::from_text(grammar), Graph::from_text(complete), options), "16");
}

TEST(Paths, NeedOnePathForAllConjuncts) {
  EXPECT_TRUE(listed_paths("s: a & b", Graph::from_text("0 1 a\n0 1 b\n"), {}).empty());
  std::string warning;
  const PathOptions options{.run = {.on_warning = [&](auto text) { warning = text; }}};
  EXPECT_TRUE(listed_paths("s: a+ & b+", Graph::from_text("0 0 a\n0 0 b\n"), options).empty());
  EXPECT_NE(warning.find("--max-len"), std::string::npos);
}

TEST(Paths, RefuseOneThatIsTooLongToHold) {
  std::string grammar;
  for (int i = 0; i < 70; ++i) grammar += fmt::format("r{0}: r{1} r{1}\n", i, i + 1);
  EXPECT_THROW(listed_paths(grammar + "r70: a", Graph::from_text("0 0 a\n"), {}), LimitError);
}

}  // namespace
}  // namespace gramatrix::testing
