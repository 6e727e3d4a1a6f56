#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <tuple>

#include "assembly/search.hpp"
#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "io/assembly/readers.hpp"
#include "plan/strings.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::assembly {
namespace {

/// A graph kept as plainly as possible, for spelling every walk.
struct PlainGraph {
  std::vector<std::string> texts;  ///< By node.
  std::map<std::pair<Node, Node>, std::size_t> overlaps;

  std::string gfa() const {
    std::string text;
    for (const auto& [nodes, overlap] : overlaps) {
      text += fmt::format("L\t{}\t{}\t{}\t{}\t{}M\n", nodes.first / 2, "+-"[nodes.first % 2],
                          nodes.second / 2, "+-"[nodes.second % 2], overlap);
    }
    for (std::size_t node = 0; node < texts.size(); node += 2)
      text += fmt::format("S\t{}\t{}\tLN:i:{}\n", node / 2, texts[node], texts[node].size());
    return text;
  }
};

/// It has cycles, hairpin links, overlaps of mixed lengths and segments that add no letter.
PlainGraph random_plain_graph(std::mt19937& random, std::string_view letters) {
  PlainGraph graph;
  const std::size_t longest = random() % 4 == 0 ? 12 : 4;
  for (std::size_t left = 1 + random() % 5; left != 0; --left) {
    const std::size_t length = random() % 16 == 0 ? 0 : 1 + random() % longest;
    const std::string text = testing::random_text(random, letters, length);
    graph.texts.push_back(text);
    grammar::append_reverse_complement(graph.texts.emplace_back(), text);
  }
  for (std::size_t left = random() % (graph.texts.size() + 2); left != 0; --left) {
    const Node from = random() % graph.texts.size();
    const Node to = random() % graph.texts.size();
    std::size_t overlap = std::min<std::size_t>(graph.texts[to].size(), random() % 4);
    while (!graph.texts[from].ends_with(graph.texts[to].substr(0, overlap))) --overlap;
    graph.overlaps[{from, to}] = graph.overlaps[{mirror(to), mirror(from)}] = overlap;
  }
  return graph;
}

struct Case {
  PlainGraph graph;
  std::string grammar;
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 1;
  std::uint64_t max_walks = 1000000;
  std::uint64_t most_work = 100000000;
};

/// A hit as (first node, start, length, nodes, whether there are more walks).
using PlainHit = std::tuple<Node, std::size_t, std::size_t, std::vector<Node>, bool>;

/// Spells every walk and asks the naive evaluator about each stretch that needs all of it.
class Spelling {
 public:
  explicit Spelling(const Case& search) : case_(search), rules_(testing::yard(search.grammar)) {
    for (Node node = 0; node < search.graph.texts.size(); ++node) {
      const std::string& text = search.graph.texts[node];
      visit({node}, text, text.size(), 0, 1);
    }
  }

  std::vector<PlainHit> hits() const {
    using Ends = std::tuple<Node, std::size_t, Node, std::size_t>;
    const auto ends_of = [](const auto& entry) {
      const PlainHit& hit = entry.first;
      return Ends(std::get<0>(hit), std::get<1>(hit), std::get<3>(hit).back(), entry.second);
    };
    std::map<Ends, std::uint64_t> all;
    std::map<Ends, std::uint64_t> seen;
    for (const auto& entry : letters_left_) ++all[ends_of(entry)];
    std::vector<PlainHit> hits;
    for (const auto& entry : letters_left_) {
      if (++seen[ends_of(entry)] > case_.max_walks) continue;
      std::get<4>(hits.emplace_back(entry.first)) = all[ends_of(entry)] > case_.max_walks;
    }
    return hits;
  }

 private:
  /// Hits start before `starts` and end after `before`. The nodes from `idle` on add no letter.
  void visit(const std::vector<Node>& walk, const std::string& text, std::size_t starts,
             std::size_t before, std::size_t idle) {
    for (std::size_t start = 0; start < starts; ++start) {
      for (std::size_t end = std::max(before + 1, start + case_.min_length);
           end <= std::min(text.size(), start + case_.max_length); ++end) {
        if (accepts(text.substr(start, end - start)))
          letters_left_[{walk[0], start, end - start, walk, false}] = text.size() - end;
      }
    }
    for (const auto& [nodes, overlap] : case_.graph.overlaps) {
      if (nodes.first != walk.back()) continue;
      const std::size_t next_starts = walk.size() == 1 ? starts - overlap : starts;
      const std::string added = case_.graph.texts[nodes.second].substr(overlap);
      const bool laps =
          added.empty() && std::find(walk.begin() + idle, walk.end(), nodes.second) != walk.end();
      if (laps || next_starts == 0 || text.size() >= next_starts - 1 + case_.max_length) continue;
      std::vector<Node> longer = walk;
      longer.push_back(nodes.second);
      visit(longer, text + added, next_starts, text.size(), added.empty() ? idle : longer.size());
    }
  }

  bool accepts(const std::string& word) {
    const auto [entry, is_new] = verdicts_.try_emplace(word);
    if (is_new) entry->second = testing::naive_accepts(rules_, word);
    return entry->second;
  }

  const Case& case_;
  grammar::Rules rules_;
  std::map<std::string, bool> verdicts_;
  std::map<PlainHit, std::size_t> letters_left_;  ///< In the walk, after the hit.
};

std::vector<PlainHit> searched_hits(const Case& search, std::uint32_t tangle_walks,
                                    const RunOptions& options) {
  const Context context(options);
  const std::string gfa = search.graph.gfa();
  io::Input input = io::Input::from_text(gfa, "random.gfa");
  const Graph graph = io::read_assembly_graph(input, InputFormat::Gfa, {}, context);
  const grammar::LetterGrammar bound =
      grammar::bind_letters(testing::yard(search.grammar), Alphabet::Dna);
  const auto engine =
      plan::string_engine({{&bound, 1}, search.min_length, search.max_length}, {100, 100}, context);
  const Query query{.grammar = bound,
                    .engine = *engine,
                    .window = 500,
                    .min_length = search.min_length,
                    .max_length = search.max_length,
                    .max_walks = search.max_walks,
                    .tangle_walks = tangle_walks,
                    .patience = tangle_walks == 0 ? 0U : 1000U,
                    .most_work = search.most_work};
  std::vector<PlainHit> hits;
  std::vector<StepId> steps;
  const auto take = [&](std::span<HitSet> sets, double /*fraction_done*/) {
    for (const HitSet& set : sets) {
      for (const WalkHit& hit : set.hits) {
        std::vector<Node> nodes{hit.first};
        set.list_steps(hit.walk, steps);
        for (const StepId id : steps) {
          std::ranges::copy(graph.passed(graph.step(id)), std::back_inserter(nodes));
          nodes.push_back(graph.step(id).to);
        }
        hits.emplace_back(hit.first, hit.start, hit.length, nodes, hit.more_walks);
      }
    }
  };
  assembly::search(graph, query, take, context);
  return hits;
}

/// Returns the number of hits with more than one node.
std::size_t compare_with_spelling(unsigned seed, const testing::GrammarShape& shape) {
  std::mt19937 random(seed);
  Case search{
      .graph = random_plain_graph(random, seed % 8 == 0 ? shape.letters + "N" : shape.letters),
      .grammar = testing::random_grammar(random, shape),
      .min_length = static_cast<std::uint32_t>(1 + random() % 2),
      .max_length = static_cast<std::uint32_t>(2 + random() % 5)};
  if (seed % 2 == 0) search.max_walks = 1 + random() % 3;
  SCOPED_TRACE(fmt::format("seed {}\n{}\n{}", seed, search.grammar, search.graph.gfa()));
  const std::vector<PlainHit> expected = Spelling(search).hits();
  const RunOptions options{.threads = seed % 16 == 0 ? 2U : 1U,
                           .algorithm = seed % 5 == 0 ? "layered" : "band"};
  for (const std::uint32_t tangle_walks : {0, 3, 1000000})
    EXPECT_EQ(searched_hits(search, tangle_walks, options), expected) << tangle_walks;
  return std::ranges::count_if(expected,
                               [](const PlainHit& hit) { return std::get<3>(hit).size() > 1; });
}

void compare_on_random_graphs(const testing::GrammarShape& shape) {
  std::size_t crossing = 0;
  for (unsigned seed = 0; seed < 200 && !::testing::Test::HasFailure(); ++seed)
    crossing += compare_with_spelling(seed, shape);
  EXPECT_GT(crossing, 200U);
}

TEST(Walks, ContextFreeHitsAreThoseOfSpellingEveryWalk) {
  compare_on_random_graphs({.letters = "AT"});
  compare_on_random_graphs({.letters = "ACGT"});
}

TEST(Walks, ConjunctsMatchOneAndTheSameWalk) {
  compare_on_random_graphs({.letters = "AT", .conjunction = true});
}

TEST(Walks, BooleanHitsAreThoseOfSpellingEveryWalk) {
  compare_on_random_graphs({.letters = "AT", .conjunction = true, .negation = true});
}

TEST(Walks, HelicesAndKnotsAreFoundOnEveryWalk) {
  constexpr std::string_view kPair = " pair<s>: A s T | T s A | C s G | G s C | G s T | T s G";
  for (const std::string_view body :
       {"pair<pair<(.*[1..3])>>", "stem stem: pair<stem> | pair<(. .?)>",
        "pair<(.*[2..3])> . & . pair<(.*[1..4])>", "pair<(.*)> & !(. pair<(.*)> .)",
        "!(.? pair<(!pair<(.*)>)> .?)"}) {
    std::mt19937 random(7);
    for (int round = 0; round < 15; ++round) {
      const Case search{random_plain_graph(random, "ACGT"), fmt::format("s: {}{}", body, kPair), 1,
                        7, 4};
      SCOPED_TRACE(search.grammar + "\n" + search.graph.gfa());
      const std::vector<PlainHit> expected = Spelling(search).hits();
      for (const std::uint32_t tangle_walks : {0, 1000000})
        ASSERT_EQ(searched_hits(search, tangle_walks, {.threads = 1}), expected) << tangle_walks;
    }
  }
}

TEST(Walks, OnlyAConjunctionCanRunOutOfWork) {
  const PlainGraph graph{{"A", "T", "C", "G"},
                         {{{0, 0}, 0}, {{0, 2}, 0}, {{2, 0}, 0}, {{2, 2}, 0}}};
  Case search{graph, "s: .*[20] A .*[9]", 1, 30, 1, 100};
  EXPECT_EQ(searched_hits(search, 0, {}).size(), 4U);
  search.grammar += " & .*[20] C .*[9]";
  EXPECT_THROW(searched_hits(search, 0, {}), LimitError);
}

}  // namespace
}  // namespace gramatrix::assembly
