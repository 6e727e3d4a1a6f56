#include "gramatrix/table.hpp"

#include <gtest/gtest.h>

#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

Pairs spans_in(const Tables& tables, std::size_t record, std::size_t rule, TableLayout layout) {
  const auto [records, rules, rows, columns] = tables.shape;
  Pairs spans;
  for (std::uint32_t i = 0; i < rows; ++i) {
    for (std::uint32_t j = 0; j < columns; ++j) {
      if (tables.cells[((record * rules + rule) * rows + i) * columns + j] == 0) continue;
      spans.emplace(i, layout == TableLayout::Band ? i + j : j);
    }
  }
  return spans;
}

TEST(Tables, HoldTheSpansOfEveryRuleInEveryRecord) {
  constexpr std::array kAlgorithms = {"auto", "band", "layered", "valiant", "cyk"};
  for (unsigned seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    const std::string source = random_grammar(random, {"ab", seed % 4 >= 2, seed % 4 == 3});
    std::vector<std::string> texts;
    Sequences sequences;
    for (int k = 0; k < 3; ++k) {
      sequences.add_record("r", texts.emplace_back(random_text(random, "ab", random() % 9)));
    }
    const TableOptions options{.input = {.alphabet = Alphabet::Text},
                               .all_rules = true,
                               .max_length = seed % 7,
                               .layout = seed % 3 == 0 ? TableLayout::Band : TableLayout::Square,
                               .run = {.algorithm = kAlgorithms[seed % 5]}};
    const Tables tables = parse_tables(Grammar::from_text(source), sequences, options);
    const grammar::Rules rules = yard(source);
    const std::uint32_t limit = seed % 7 == 0 ? grammar::kUnbounded : seed % 7;
    ASSERT_EQ(tables.rules.size(), rules.rules.size()) << source;
    for (std::size_t record = 0; record < texts.size(); ++record) {
      for (grammar::RuleId rule = 0; rule < rules.rules.size(); ++rule) {
        ASSERT_EQ(spans_in(tables, record, rule, options.layout),
                  naive_spans(rules, texts[record], limit, rule))
            << source << tables.rules[rule] << " in " << texts[record];
      }
    }
  }
}

TEST(Tables, JoinTheInstancesOfAMetarule) {
  const Tables tables = parse_tables(Grammar::from_text("s: twice<'a'> twice<'b'> twice<x>: x x"),
                                     Sequences().add_text("aabb"), {.rules = {"twice", "s"}});
  EXPECT_EQ(spans_in(tables, 0, 0, TableLayout::Square), (Pairs{{0, 2}, {2, 4}}));
  EXPECT_EQ(spans_in(tables, 0, 1, TableLayout::Square), (Pairs{{0, 4}}));
}

TEST(Tables, AreTheSameOnAnyNumberOfThreads) {
  std::mt19937 random(1);
  Sequences reads;
  for (int k = 0; k < 1500; ++k) reads.add_record("r", random_text(random, "ACGT", 20 + k % 20));
  const Grammar grammar = Grammar::load("bio");
  const Tables tables = parse_tables(grammar, reads, {.run = {.threads = 1}});
  EXPECT_EQ(tables.shape, (std::array<std::uint64_t, 4>{1500, 1, 40, 40}));
  EXPECT_TRUE(parse_tables(grammar, reads, {.run = {.threads = 3}}).cells == tables.cells);
}

}  // namespace
}  // namespace gramatrix::testing
