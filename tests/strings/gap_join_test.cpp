#include "strings/gap_join.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "plan/strings.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

bool is_joined(const SearchCase& search) {
  const std::vector grammars = {grammar::bind_letters(yard(search.grammar), Alphabet::Dna)};
  const Context context({.threads = 1});
  const strings::Workload workload{search.text.size(), search.text.size()};
  const auto plan_sites = [&](const strings::Query& sites) {
    return plan::string_engine(sites, workload, context);
  };
  return strings::make_gap_join({grammars, 1, search.max_length}, workload, plan_sites, context) !=
         nullptr;
}

/// One or two alternatives of two or three sites, whose gaps take various letters.
std::string random_chains(std::mt19937& random) {
  const auto one_of = [&](std::vector<const char*> parts) {
    return parts[random() % parts.size()];
  };
  const auto site = [&] {
    return one_of({"A C G", "G G T", "T A+ C & . . . .?", "C A .*[0..3] T G", "stem",
                   "A T (C | G G)", "G . C & !(. A .) & !(. T .)"});
  };
  std::string grammar = "s:";
  for (unsigned alternatives = 1 + random() % 2; alternatives > 0; --alternatives) {
    grammar += fmt::format(" ({})", site());
    for (unsigned gaps = 1 + random() % 2; gaps > 0; --gaps) {
      const unsigned least = random() % 3 * 9;
      grammar += fmt::format(" {}*[{}..{}] ({})", one_of({".", "base", "(A | C | G)"}), least,
                             one_of({"150", "200", ""}), site());
    }
    grammar += alternatives > 1 ? " |" : "";
  }
  return grammar + " base: A | C | G | T  stem: G p<p<(. .?)>> C  p<x>: A x T | C x G";
}

SearchCase random_chain_search(unsigned seed, std::size_t length) {
  std::mt19937 random(seed);
  SearchCase search{.grammar = random_chains(random), .dna = true};
  search.text = random_text(random, "ACGT", length);
  if (seed % 2 == 0) search.text.replace(random() % (length - 3), 1 + seed % 3, "NNN");
  search.min_length = seed % 3 == 0 ? 60 : 1;
  search.max_length = 190 + random() % 200;
  if (seed % 5 == 0) search.starts = length / 2;
  return search;
}

TEST(GapJoin, AgreesWithTheNaiveEvaluator) {
  // The planner goes by the limit, so a text that is quick to evaluate will do.
  std::size_t hits = 0;
  for (unsigned seed = 0; seed < 16; ++seed) {
    SearchCase search = random_chain_search(seed, 50);
    search.min_length = 1;
    const std::vector<strings::Match> expected = naive_matches(search);
    ASSERT_EQ(engine_matches(search, {.threads = 1}), expected) << search;
    if (is_joined(search)) hits += expected.size();
  }
  EXPECT_GT(hits, 0);
}

TEST(GapJoin, AgreesWithLayeredOnLongerTexts) {
  std::size_t joined_hits = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    const SearchCase search = random_chain_search(seed, 1200);
    const std::vector expected = engine_matches(search, {.threads = 1, .algorithm = "layered"});
    ASSERT_EQ(engine_matches(search, {.threads = 1}), expected) << search;
    if (is_joined(search)) joined_hits += expected.size();
  }
  EXPECT_GT(joined_hits, 5000);
}

TEST(GapJoin, LeavesOtherShapesAndCommonSitesAlone) {
  for (const char* grammar :
       {"s: 'ACG' .*[0..20] 'GGT'", "s: 'ACG'? .*[0..500] 'GGT'", "s: 'ACG' (. .)*[0..500] 'GGT'",
        "s: 'ACG' .*[0..500]", "s: A s T | 'ACG' .*[0..500] 'GGT'", "s: A .*[0..500] T",
        "s: s 'ACG' | s | 'GGT'"}) {
    EXPECT_FALSE(is_joined({.grammar = grammar, .text = std::string(1000, 'A'), .max_length = 900}))
        << grammar;
  }
}

}  // namespace
}  // namespace gramatrix::testing
