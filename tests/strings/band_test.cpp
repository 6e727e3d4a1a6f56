#include <gtest/gtest.h>

#include "gramatrix/error.hpp"
#include "kernels/isa.hpp"
#include "kernels/stripes.hpp"
#include "strings/band/program.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

void expect_band_is_exact(const SearchCase& search) {
  const std::vector<strings::Match> expected = naive_matches(search);
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    ASSERT_EQ(engine_matches(search, {.threads = 1, .algorithm = "band"}), expected)
        << kernels::name_of(isa) << '\n'
        << search;
  }
}

TEST(Band, AgreesWithTheNaiveEvaluatorOnRandomGrammars) {
  for (unsigned seed = 0; seed < 3000 && !HasFailure(); ++seed) {
    expect_band_is_exact(random_search(seed, seed % 17));
  }
}

TEST(Band, AgreesOnBothSidesOfStripeAndBlockBorders) {
  constexpr std::uint32_t kLongest = 5;
  const std::size_t least_block = kernels::kStripes * kernels::kStripeChunk;
  const std::size_t block = kernels::kStripes * strings::band::stride_for(kLongest);
  unsigned seed = 0;
  for (const std::size_t border : {kernels::kStripeChunk, least_block, block, block + 300}) {
    for (const std::size_t length : {border - 1, border, border + 1, border + kLongest}) {
      expect_band_is_exact(random_search(++seed, length, kLongest));
    }
  }
}

TEST(Band, TakesWideRangesInSteps) {
  std::mt19937 random(1);
  for (const char* grammar : {"s: A C .*[3..29] G T", "s: A C gap G gap T A gap: (A|C|G|T)*[..13]",
                              "s: C (A | G T)*[1..14] C", "s: A (C? G?)*[2..15]"}) {
    const std::string text =
        random_text(random, "ACGT", 60) + "N" + random_text(random, "ACGT", 40);
    expect_band_is_exact({.grammar = grammar, .text = text, .dna = true});
  }
}

TEST(Band, TestsEveryKindOfPairing) {
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    // Subsets of the purine-pyrimidine pairs often have the short form that base pairs have.
    unsigned pairs = random();
    pairs = (pairs | pairs >> 16) & (seed % 2 == 0 ? 0x5A5A : 0xFFFF);
    std::string grammar = "s: p<p<(A | C G)>>  p<x>: A x T";
    for (unsigned pair = 0; pair < 16; ++pair) {
      if (pairs >> pair & 1)
        grammar += std::string(" | ") + "ACGT"[pair / 4] + " x " + "ACGT"[pair % 4];
    }
    const std::string text = random_text(random, seed % 5 == 0 ? "AT" : "ACGT", 80);
    expect_band_is_exact({.grammar = grammar, .text = text, .max_length = 6, .dna = true});
  }
}

// Rare parts make the gates after them lazy, so some blocks run those and others do not.
TEST(Band, FindsRareMotifsPlantedInSomeBlocks) {
  const std::string grammar =
      "s: p<p<p<(rare | rare . . rare)>>> (A | C)?  rare: 'GATTACAGGCA' | 'CCATGGTTAAC' "
      "p<x>: A x T | T x A | G x C | C x G | G x T";
  std::mt19937 random(2);
  SearchCase search{.grammar = grammar, .text = random_text(random, "ACGT", 100'000), .dna = true};
  std::vector<strings::Match> expected;
  for (const auto& [at, word] : {std::pair{5U, "GAGGATTACAGGCATTC"},
                                 {16'330U, "ACGCCATGGTTAACCGT"},
                                 {70'000U, "TTTGATTACAGGCACCCCATGGTTAACAAA"}}) {
    const std::string planted = std::string("N") + word + "N";
    search.text.replace(at, planted.size(), planted);
    for (strings::Match match : naive_matches({.grammar = grammar, .text = planted, .dna = true})) {
      match.start += at;
      expected.push_back(match);
    }
  }
  ASSERT_GE(expected.size(), 3);
  EXPECT_EQ(engine_matches(search, {.algorithm = "band"}), expected);
}

TEST(Band, ListsDenseMatchesInOrder) {
  const SearchCase search{.grammar = "s: .*[1..40]", .text = std::string(20'000, 'a')};
  std::vector<strings::Match> expected;
  for (std::uint32_t start = 0; start < 20'000; ++start) {
    for (std::uint32_t length = 1; length <= std::min(40U, 20'000 - start); ++length) {
      expected.push_back({start, length, 0});
    }
  }
  EXPECT_TRUE(engine_matches(search, {.algorithm = "band"}) == expected);
}

TEST(Band, RefusesAProgramThatDoesNotFit) {
  const SearchCase search{.grammar = "s: s s | 'a'", .text = std::string(5000, 'a')};
  EXPECT_THROW(engine_matches(search, {.max_memory = 1 << 20, .algorithm = "band"}), LimitError);
}

}  // namespace
}  // namespace gramatrix::testing
