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

TEST(Screen, PassesTheStartOfEveryMatchOfRandomGrammars) {
  constexpr std::uint32_t kLongest = 12;
  const Context context({.threads = 1});
  std::size_t passed = 0, positions = 0;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const SearchCase search = random_search(seed, 24, kLongest);
    const Lowered lowered(search, search.max_length);
    const band::Target target{1, lowered.form.max_length, lowered.form.letter_count};
    band::Interpreter interpreter(
        std::make_shared<band::Program>(
            band::compile_screen(lowered.form, target, {1 + seed % 7, seed % 5 == 0}, context)),
        context);
    const std::size_t size = lowered.letters.size();
    band::Block block{.stride = kernels::kStripeChunk, .starts = size, .letters = size};
    interpreter.run(lowered.letters, block);
    band::StartLister lister;
    const std::span starts = lister.list(block);
    for (const strings::Match& match : naive_matches(search)) {
      ASSERT_TRUE(std::ranges::binary_search(starts, match.start)) << match << '\n' << search;
    }
    passed += starts.size();
    positions += size;
  }
  EXPECT_LT(passed, positions * 3 / 4);
}

// The text is long enough to earn a screen. It has lone hits, a stretch so full of them that the
// screen is put aside, and letters that it does not take.
TEST(Screen, LeavesTheMatchesOfALongTextAsTheyAre) {
  const std::string grammar =
      "s: p<p<(arm .*[2..13] arm .*[1..9] (arm | 'GATTAC'))>>  arm: p<p<p<p<p<.*[4..5]>>>>>"
      " p<x>: A x T | T x A | G x C | C x G";
  const std::string hit = "GAGGCACTTTTGTGCCAAACATGGAAAAACCATGTTGATTACTC";
  std::mt19937 random(3);
  SearchCase search{
      .grammar = grammar, .text = random_text(random, "ACGT", 1'200'000), .dna = true};
  const auto plant = [&](std::size_t at) { search.text.replace(at, hit.size(), hit); };
  for (std::size_t at = 0; at < 1'150'000; at += 1 + random() % 9000) plant(at);
  for (std::size_t at = 300'000; at < 420'000; at += hit.size()) plant(at);
  plant(search.text.size() - hit.size());
  search.text.replace(700'000, 30, 30, 'N');

  const Context context({.threads = 1});
  const Lowered lowered(search, grammar::kUnbounded);
  const band::Target target{1, lowered.form.max_length, lowered.form.usual_letters};
  ASSERT_NE(band::choose_screen(lowered.form, target, band::compile(lowered.form, target, context),
                                {}, context),
            nullptr);

  const std::vector<strings::Match> expected =
      engine_matches(search, {.threads = 1, .algorithm = "layered"});
  ASSERT_GT(expected.size(), 2900);
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    EXPECT_TRUE(engine_matches(search, {.threads = 1, .algorithm = "band"}) == expected);
  }
}

}  // namespace
}  // namespace gramatrix::testing
