#include <gtest/gtest.h>

#include "api/rules_of.hpp"
#include "grammar/span_form.hpp"
#include "plan/strings.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

std::string engine_for(const char* name, std::uint32_t limit, const strings::Workload& workload,
                       std::uint64_t max_memory = 0) {
  const std::vector grammars = {
      grammar::bind_letters(rules_of(Grammar::load(name)), Alphabet::Dna)};
  const Context context({.threads = 1, .max_memory = max_memory});
  return std::string(plan::string_engine({grammars, 1, limit}, workload, context)->name());
}

// No trial decides any of these.
TEST(Auto, TakesBandForShortHitsAndLayeredForLongOnes) {
  constexpr std::uint64_t kGenome = 5'000'000;
  EXPECT_EQ(engine_for("cloverleaf", 100, {kGenome, kGenome}), "band");
  EXPECT_EQ(engine_for("bio", 15, {kGenome, kGenome}), "band");
  EXPECT_EQ(engine_for("bio", 5000, {kGenome, kGenome}), "layered");
  EXPECT_EQ(engine_for("bio", 1000, {1000, 1000}), "layered");
}

TEST(Auto, TakesTheEngineThatFitsInMemory) {
  constexpr std::uint64_t kGenome = 5'000'000;
  EXPECT_EQ(engine_for("trna_loose", 400, {kGenome, kGenome}, 4 << 20), "layered");
  EXPECT_EQ(engine_for("gnra", 24, {kGenome, kGenome}, 200 << 10), "band");
}

TEST(Auto, FindsTheSameAfterItsTrials) {
  for (unsigned seed = 0; seed < 24 && !HasFailure(); ++seed) {
    const SearchCase search = random_search(seed, 4100 + seed * 100, 10 + 4 * seed);
    ASSERT_TRUE(engine_matches(search, {.threads = 1}) ==
                engine_matches(search, {.threads = 1, .algorithm = "layered"}))
        << search;
  }
}

TEST(Strides, DivideTheDifferencesBetweenLengths) {
  const auto form_of = [](const std::string& source) {
    const std::vector grammars = {grammar::bind_letters(yard(source), Alphabet::Text)};
    return grammar::to_span_form(grammars, 30);
  };
  const auto stride_of = [&](const std::string& source) {
    const grammar::SpanForm form = form_of(source);
    return form.nodes[form.roots[0]].stride;
  };
  EXPECT_EQ(stride_of("s: (s s | 'a' s 'b')?"), 2);
  EXPECT_EQ(stride_of("s: 'a' (. . .)*"), 3);
  EXPECT_EQ(stride_of("s: (. . .)* | (. .)*"), 1);

  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    const std::string source = random_grammar(random, {"ab", seed % 2 == 1, seed % 4 == 3});
    const std::vector<strings::Match> matches =
        engine_matches({source, random_text(random, "ab", 30)}, {.algorithm = "cyk"});
    const std::uint32_t stride = stride_of(source);
    for (const strings::Match& match : matches) {
      ASSERT_EQ(match.length % stride, matches[0].length % stride) << source;
    }
  }
}

}  // namespace
}  // namespace gramatrix::testing
