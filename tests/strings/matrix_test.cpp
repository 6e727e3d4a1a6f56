#include <gtest/gtest.h>

#include "api/grammar_files.hpp"
#include "gramatrix/error.hpp"
#include "kernels/isa.hpp"
#include "kernels/tile_matrix.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

using strings::Match;

constexpr std::size_t kSide = kernels::kTileSide;

void expect_matrix_engines_give(const SearchCase& search, const std::vector<Match>& expected) {
  for (const kernels::Isa isa : kernels::supported_isas()) {
    kernels::use_isa(isa);
    ASSERT_TRUE(engine_matches(search, {.threads = 1, .algorithm = "layered"}) == expected)
        << kernels::name_of(isa) << '\n'
        << search;
  }
  ASSERT_TRUE(engine_matches(search, {.threads = 1, .algorithm = "valiant"}) == expected) << search;
}

void expect_table_engines_give(const SearchCase& search, const std::vector<Match>& expected) {
  ASSERT_EQ(engine_matches(search, {.algorithm = "cyk"}), expected) << search;
  expect_matrix_engines_give(search, expected);
}

/// The spans of `text` that `accepts` takes.
template <typename Accepts>
std::vector<Match> spans_where(std::string_view text, Accepts accepts) {
  std::vector<Match> matches;
  for (std::uint32_t start = 0; start < text.size(); ++start) {
    for (std::uint32_t length = 1; start + length <= text.size(); ++length) {
      if (accepts(text.substr(start, length))) matches.push_back({start, length, 0});
    }
  }
  return matches;
}

std::string bundled_text(const std::string& name) { return find_grammar(name).text; }

TEST(TableEngines, AgreeWithTheNaiveEvaluatorOnRandomGrammars) {
  for (unsigned seed = 0; seed < 2500 && !HasFailure(); ++seed) {
    const SearchCase search = random_search(seed, seed % 17);
    expect_table_engines_give(search, naive_matches(search));
  }
}

TEST(TableEngines, AgreeWithTheNaiveEvaluatorAcrossWordAndTileBorders) {
  unsigned seed = 0;
  for (const std::size_t border : {32UL, 64UL, 128UL, 192UL, kSide, 2 * kSide}) {
    for (std::size_t length = border - 2; length <= border + 2 && !HasFailure(); ++length) {
      const SearchCase search = random_search(++seed, length, border <= 64 ? length : 6);
      expect_table_engines_give(search, naive_matches(search));
    }
  }
}

// The naive evaluator is too slow for long spans. CYK, checked above, shares no kernel with these.
TEST(TableEngines, AgreeWithCykOnLongSpans) {
  for (unsigned seed = 0; seed < 56 && !HasFailure(); ++seed) {
    const std::size_t tiles = seed % 25 == 1 ? 5 : 1 + seed % 5 / 2;
    const SearchCase search = random_search(seed, tiles * kSide - 2 + seed % 7 * (seed % 4));
    expect_matrix_engines_give(search, engine_matches(search, {.algorithm = "cyk"}));
  }
}

TEST(TableEngines, AgreeWithCykAtEveryKindOfLimit) {
  unsigned seed = 1000;
  for (const std::uint32_t limit : {31U, 32U, 33U, 34U, 255U, 256U, 257U, 511U, 513U, 770U}) {
    for (int repeat = 0; repeat < 2 && !HasFailure(); ++repeat) {
      const SearchCase search = random_search(++seed, limit + 2 * kSide, limit);
      expect_matrix_engines_give(search, engine_matches(search, {.algorithm = "cyk"}));
    }
  }
}

// A text is cut into overlapping pieces once it reaches 32 tiles and the limit.
TEST(TableEngines, AgreeWithBandAcrossPieces) {
  unsigned seed = 2000;
  for (const std::uint32_t limit : {1U, 6U, 40U}) {
    for (const std::size_t border : {32 * kSide + limit, 64 * kSide + limit}) {
      for (std::size_t length = border - 1; length <= border + 1 && !HasFailure(); ++length) {
        SearchCase search = random_search(++seed, length, limit);
        search.max_length = limit;
        expect_matrix_engines_give(search, engine_matches(search, {.algorithm = "band"}));
      }
    }
  }
}

TEST(TableEngines, FindThreeEqualRuns) {
  std::string text;
  for (const std::size_t n : {1, 2, 90, 5, 150}) {
    text += std::string(n + 1, 'a') + std::string(n, 'b') + std::string(n + n % 2, 'c');
  }
  const auto is_three_runs = [](std::string_view word) {
    const std::size_t n = word.size() / 3;
    return word.size() % 3 == 0 && word[0] == 'a' && word[n] == 'b' &&
           word == std::string(n, 'a') + std::string(n, 'b') + std::string(n, 'c');
  };
  const std::vector<Match> expected = spans_where(text, is_three_runs);
  ASSERT_EQ(expected.size(), 5);
  expect_table_engines_give({bundled_text("anbncn"), text}, expected);
}

TEST(TableEngines, FindSquares) {
  std::mt19937 random(1);
  const std::string half = random_text(random, "ab", 390);
  const std::string text = "ab" + half + half + "bab";
  const auto is_square = [](std::string_view word) {
    return word.substr(0, word.size() / 2) == word.substr(word.size() / 2);
  };
  expect_table_engines_give({bundled_text("square"), text}, spans_where(text, is_square));
}

TEST(TableEngines, FindBalancedBracketsOnAnyNumberOfThreads) {
  std::mt19937 random(2);
  std::string text;
  while (text.size() < 9 * kSide) {
    const std::size_t at = random() % 3 == 0 ? text.size() : random() % (text.size() + 1);
    text.insert(at, random() % 2 == 0 ? "()" : "[]");
  }
  std::vector<Match> expected;
  for (std::uint32_t start = 0; start < text.size(); ++start) {
    std::string open;
    for (std::uint32_t end = start; end < text.size(); ++end) {
      if (text[end] == '(' || text[end] == '[') {
        open += text[end] == '(' ? ')' : ']';
      } else if (!open.empty() && open.back() == text[end]) {
        open.pop_back();
      } else {
        break;
      }
      if (open.empty()) expected.push_back({start, end + 1 - start, 0});
    }
  }
  const SearchCase search{bundled_text("dyck2"), text};
  expect_table_engines_give(search, expected);
  EXPECT_TRUE(engine_matches(search, {.threads = 3, .algorithm = "layered"}) == expected);
  EXPECT_TRUE(engine_matches(search, {.threads = 3, .algorithm = "valiant"}) == expected);
}

// Over GF(2), two derivations of one span would cancel.
TEST(TableEngines, KeepASpanWithManyDerivations) {
  const std::string text(3 * kSide + 7, 'a');
  expect_table_engines_give({"s: s s | 'a'", text},
                            spans_where(text, [](std::string_view) { return true; }));
}

TEST(TableEngines, SettleLeftRecursionThroughNegation) {
  std::mt19937 random(3);
  for (const char* grammar : {"s: !(s 'a') & . .* | 'b'", "s: !(s t) & t t: 'a' t? | 'b' t?"}) {
    const SearchCase search{grammar, random_text(random, "ab", kSide + 80)};
    expect_matrix_engines_give(search, engine_matches(search, {.algorithm = "cyk"}));
  }
}

TEST(TableEngines, RefuseATableThatDoesNotFit) {
  const SearchCase search{"s: s s | 'a' 'a'", std::string(8000, 'a')};
  for (const char* algorithm : {"cyk", "valiant", "layered"}) {
    EXPECT_THROW(engine_matches(search, {.max_memory = 1 << 20, .algorithm = algorithm}),
                 LimitError);
  }
}

}  // namespace
}  // namespace gramatrix::testing
