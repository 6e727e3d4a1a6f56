#include <fmt/core.h>
#include <gtest/gtest.h>

#include "plan/strings.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

/// An expression without recursion. With `has_anchor`, each of its words holds a fixed word.
std::string random_anchored(std::mt19937& random, int depth, bool has_anchor) {
  const auto one_of = [&](std::vector<const char*> parts) {
    return parts[random() % parts.size()];
  };
  if (depth == 0) {
    return has_anchor ? one_of({"A C G", "G (A | C) T", "T T"})
                      : one_of({".*[0..70]", "(A | C | G)*", "(. T)*[1..3]", ".?", "!(.* A A .*)"});
  }
  const std::string inner = random_anchored(random, depth - 1, has_anchor);
  const std::string other = random_anchored(random, depth / 2, false);
  switch (random() % 6) {
    case 0:
      return fmt::format("({}) ({})", inner, other);
    case 1:
      return fmt::format("({}) ({})", other, inner);
    case 2:
      return fmt::format("({}) | ({})", inner, random_anchored(random, depth / 2, has_anchor));
    case 3:
      return fmt::format("(.* ({}) .?) & ({})", other, inner);
    default:
      return fmt::format("p<({})>", inner);
  }
}

std::string engine_for(const SearchCase& search, const RunOptions& options, std::uint64_t letters) {
  const std::vector grammars = {grammar::bind_letters(yard(search.grammar), Alphabet::Dna)};
  return std::string(
      plan::string_engine({grammars, 1, search.max_length}, {letters, letters}, Context(options))
          ->name());
}

TEST(Anchored, AgreesWithTheNaiveEvaluatorAndOnLongerTextsWithLayered) {
  const RunOptions anchored{.threads = 1, .algorithm = "anchored"};
  std::size_t hits = 0;
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    SearchCase search{.dna = true};
    search.grammar = fmt::format("s: {}  p<x>: A x T | C x G | G x (C | T) | T x (A | G)",
                                 random_anchored(random, 1 + seed % 4, true));
    const bool is_short = seed % 3 == 0;
    search.text = random_text(random, "ACGTACGTACGTN", is_short ? 30 : 300);
    search.min_length = 1 + seed % 7;
    search.max_length = 20 + random() % 150;
    if (seed % 5 == 0) search.starts = search.text.size() / 2;
    const std::vector<strings::Match> expected =
        is_short ? naive_matches(search)
                 : engine_matches(search, {.threads = 1, .algorithm = "layered"});
    ASSERT_EQ(engine_matches(search, anchored), expected) << search;
    if (engine_for(search, anchored, 300) == "anchored") hits += expected.size();
  }
  EXPECT_GT(hits, 1000);
}

TEST(Anchored, IsChosenForALongLoopWithinHelicesBesideAFixedWord) {
  const SearchCase search{
      .grammar =
          "s: p<p<p<(G T A p<p<p<(.*[3..5000])>>> G A)>>>  p<x>: A x T | C x G | G x C | T x A",
      .max_length = 5100};
  EXPECT_EQ(engine_for(search, {.threads = 1}, 1'000'000), "anchored");
}

}  // namespace
}  // namespace gramatrix::testing
