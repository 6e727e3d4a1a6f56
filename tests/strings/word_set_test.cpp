#include "strings/word_set.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

bool is_word_set(const SearchCase& search) {
  const std::vector grammars = {
      grammar::bind_letters(yard(search.grammar), search.dna ? Alphabet::Dna : Alphabet::Text)};
  return strings::make_word_set({grammars, search.min_length, search.max_length}, Context()) !=
         nullptr;
}

/// Words of many lengths, some cut from the text, some twice, and some with a wildcard.
SearchCase random_word_search(unsigned seed) {
  std::mt19937 random(seed);
  SearchCase search{.grammar = "s: more |", .dna = seed % 2 == 0};
  const std::string letters = search.dna ? "ACGT" : "abcdefg";
  search.text = random_text(random, letters, 40);
  for (unsigned i = 0; i < 200; ++i) {
    const std::size_t length = i == 0 ? 2 : 6 + random() % 14;
    const std::string word = i % 8 == 0 ? search.text.substr(random() % (41 - length), length)
                                        : random_text(random, letters, length);
    const std::size_t wild = random() % (4 * length);
    for (std::size_t at = 0; at < length; ++at) {
      search.grammar += at == wild ? " ." : fmt::format(" '{}'", word[at]);
    }
    search.grammar += i == 100 ? "  more:" : i == 199 ? "" : " |";
  }
  search.text[random() % 40] = 'N';
  if (seed % 3 == 0) search.min_length = 7, search.max_length = 18, search.starts = 20;
  return search;
}

TEST(WordSet, AgreesWithTheNaiveEvaluator) {
  std::size_t hits = 0;
  for (unsigned seed = 0; seed < 6; ++seed) {
    const SearchCase search = random_word_search(seed);
    ASSERT_TRUE(is_word_set(search)) << seed;
    const std::vector<strings::Match> expected = naive_matches(search);
    ASSERT_EQ(engine_matches(search, {.threads = 1}), expected) << search;
    hits += expected.size();
  }
  EXPECT_GT(hits, 50);
}

TEST(WordSet, LeavesOtherGrammarsAlone) {
  SearchCase search = random_word_search(2);
  search.grammar += " | 'A' 'C'+";
  EXPECT_FALSE(is_word_set(search));
  EXPECT_FALSE(is_word_set({.grammar = "'GAATTC' | 'GGATCC'", .dna = true}));
}

}  // namespace
}  // namespace gramatrix::testing
