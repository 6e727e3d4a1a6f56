#include "strings/band/screen.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "kernels/isa.hpp"
#include "kernels/stripes.hpp"
#include "strings/band/interpreter.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

namespace band = strings::band;

/// The grammars of a search, in the form that `band` runs.
struct Lowered {
  Lowered(const SearchCase& search, std::uint32_t max_length) {
    std::vector grammars = {
        grammar::bind_letters(yard(search.grammar), search.dna ? Alphabet::Dna : Alphabet::Text)};
    if (search.dna) grammars.push_back(grammar::reverse_complement(grammars[0]));
    letters = grammars[0].codes.encode(search.text);
    form = grammar::to_span_form(grammars, max_length);
  }

  std::vector<grammar::Letter> letters;
  grammar::SpanForm form;
};

/// Returns the share of the text's positions that it passes.
double expect_screen_passes_matches(const SearchCase& search, band::ExactParts parts) {
  const Context context({.threads = 1});
  const Lowered lowered(search, search.max_length);
  const band::Target target{1, lowered.form.max_length, lowered.form.letter_count};
  band::Interpreter interpreter(
      std::make_shared<band::Program>(band::compile_screen(lowered.form, target, parts, context)),
      context);
  const std::size_t size = lowered.letters.size();
  band::Block block{.stride = kernels::kStripeChunk, .starts = size, .letters = size};
  interpreter.run(lowered.letters, block);
  band::StartLister lister;
  const std::span starts = lister.list(block);
  for (const strings::Match& match : naive_matches(search)) {
    EXPECT_TRUE(std::ranges::binary_search(starts, match.start)) << match << '\n' << search;
  }
  return static_cast<double>(starts.size()) / static_cast<double>(size);
}

TEST(Screen, PassesTheStartOfEveryMatchOfRandomGrammars) {
  double shares = 0;
  for (unsigned seed = 0; seed < 500 && !HasFailure(); ++seed) {
    shares +=
        expect_screen_passes_matches(random_search(seed, 24, 12), {1 + seed % 7, seed % 5 == 0});
  }
  EXPECT_LT(shares, 375);
}

// A conjunct bounds the lengths of the codons, at one that they do not have.
TEST(Screen, KeepsInStepWithAPartOfSeveralLengths) {
  for (const char* bounds : {"13..30", "14..30", "15..30"}) {
    const SearchCase search{
        .grammar = std::string("s: (((. . .)*[1..6] 'CCCTTA') & .*[") + bounds + "]) 'GATTACA'",
        .text = "AGAGAGAGAGAGAGAGAGAGAGCCCTTAGATTACAGG",
        .dna = true};
    ASSERT_FALSE(naive_matches(search).empty());
    for (std::uint32_t length = 1; length < 12; ++length)
      expect_screen_passes_matches(search, {length});
  }
}

// The text is long enough to earn a screen. It has lone hits, a stretch so full of them that the
// screen is put aside, and letters that it does not take.
TEST(Screen, LeavesTheMatchesOfALongTextAsTheyAre) {
  const std::string grammar =
      "s: p<p<(arm .*[2..13] arm .*[1..9] (arm | 'GATTAC'))>>  arm: p<p<p<p<p<.*[4..5]>>>>>"
      " p<x>: A x T | T x A | G x C | C x G";
  const std::string hit = "GAGGCACTTTTGTGCCAAACATGGAAAAACCATGTTGATTACTC";
  std::mt19937 random(3);
  SearchCase search{.grammar = grammar, .text = random_text(random, "ACGT", 760'000), .dna = true};
  const auto plant = [&](std::size_t at) { search.text.replace(at, hit.size(), hit); };
  for (std::size_t at = 0; at < 750'000; at += 1 + random() % 9000) plant(at);
  for (std::size_t at = 300'000; at < 380'000; at += hit.size()) plant(at);
  plant(search.text.size() - hit.size());
  search.text.replace(600'000, 30, 30, 'N');

  const Context context({.threads = 1});
  const Lowered lowered(search, grammar::kUnbounded);
  const band::Target target{1, lowered.form.max_length, lowered.form.usual_letters};
  ASSERT_NE(band::choose_screen(lowered.form, target, band::compile(lowered.form, target, context),
                                {}, context),
            nullptr);

  const std::vector<strings::Match> expected =
      engine_matches(search, {.threads = 1, .algorithm = "layered"});
  ASSERT_GT(expected.size(), 1900);
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    EXPECT_TRUE(engine_matches(search, {.threads = 1, .algorithm = "band"}) == expected);
  }
}

}  // namespace
}  // namespace gramatrix::testing
