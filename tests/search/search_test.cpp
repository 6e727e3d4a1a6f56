#include "gramatrix/search.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix {
namespace {

using testing::random_text;

struct Found {
  std::uint64_t record;
  std::uint64_t start;
  std::uint64_t end;
  char strand;
  std::string text;

  auto operator<=>(const Found&) const = default;
};
using Founds = std::vector<Found>;

std::ostream& operator<<(std::ostream& out, const Found& hit) {
  return out << hit.record << ':' << hit.start << '-' << hit.end << hit.strand << hit.text;
}

/// Also checks that counting agrees.
Founds found_by(const Grammar& grammar, const Sequences& sequences, SearchOptions options) {
  Founds found;
  options.with_text = true;
  const auto keep = [&](std::span<const Hit> hits) {
    for (const Hit& hit : hits) {
      found.push_back({hit.record_number, hit.start, hit.end, static_cast<char>(hit.strand),
                       std::string(hit.text)});
    }
  };
  const std::uint64_t total = search(grammar, sequences, keep, options);
  EXPECT_EQ(total, found.size());
  EXPECT_EQ(count_hits(grammar, sequences, options), found.size());
  return found;
}

Founds found_by_shards(const Grammar& grammar, const Sequences& sequences, SearchOptions options,
                       std::uint64_t count) {
  Founds all;
  for (options.shard = {1, count}; options.shard.index <= count; ++options.shard.index) {
    const Founds part = found_by(grammar, sequences, options);
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

std::string other_strand(std::string bases) {
  std::ranges::reverse(bases);
  for (char& base : bases) base = "TGCA"[std::string_view("ACGT").find(base)];
  return bases;
}

Founds naive_hits(const grammar::Rules& rules, const std::string& record, std::uint64_t number,
                  const SearchOptions& options) {
  const std::string text = options.circular ? record + record : record;
  const auto longest = static_cast<std::uint32_t>(
      options.max_length == 0 ? record.size() : std::min(options.max_length, record.size()));
  Founds hits;
  for (const char strand : {'+', '-'}) {
    const std::string read = strand == '+' ? text : other_strand(text);
    for (const auto& [from, to] : testing::naive_spans(rules, read, longest)) {
      const std::uint64_t start = strand == '+' ? from : text.size() - to;
      if (to - from < options.min_length || start >= record.size()) continue;
      hits.push_back({number, start, start + to - from, strand, read.substr(from, to - from)});
    }
  }
  std::ranges::sort(hits);
  return hits;
}

/// `lap` is the length of a circular record, or 0.
Founds naive_longest(const Founds& hits, std::uint64_t lap) {
  Founds kept;
  std::ranges::copy_if(hits, std::back_inserter(kept), [&](const Found& a) {
    return std::ranges::none_of(hits, [&](const Found& b) {
      return a != b && a.strand == b.strand &&
             ((b.start <= a.start && a.end <= b.end) || (lap != 0 && a.end + lap <= b.end));
    });
  });
  return kept;
}

Founds naive_best(Founds hits, std::uint64_t lap) {
  const auto overlap = [&](const Found& a, const Found& b) {
    return (a.start < b.end && b.start < a.end) ||
           (lap != 0 && (a.start + lap < b.end || b.start + lap < a.end));
  };
  Founds kept;
  while (!hits.empty()) {
    Founds group = {hits.back()};
    hits.pop_back();
    for (std::size_t i = 0; i < group.size(); ++i) {
      const auto apart = std::partition(hits.begin(), hits.end(),
                                        [&](const Found& hit) { return !overlap(hit, group[i]); });
      group.insert(group.end(), apart, hits.end());
      hits.erase(apart, hits.end());
    }
    std::ranges::sort(group);
    kept.push_back(
        *std::ranges::max_element(group, {}, [](const Found& hit) { return hit.text.size(); }));
  }
  std::ranges::sort(kept);
  return kept;
}

TEST(Search, AgreesWithTheNaiveEvaluatorOnRandomRecords) {
  for (unsigned seed = 0; seed < 360; ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        testing::random_grammar(random, {"ACGT", seed % 5 == 0, seed % 7 == 0});
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + text);
    const SearchOptions options{.min_length = 1 + random() % 3,
                                .max_length = random() % 2 * (3 + random() % 4),
                                .circular = seed % 2 == 0,
                                .select = static_cast<Select>(seed % 3),
                                .run = {.threads = 1 + seed / 6 % 2}};
    Sequences sequences;
    Founds expected;
    std::vector<bool> verdicts;
    for (std::uint64_t number = 0; number < 4; ++number) {
      const std::string record = random_text(random, "ACGT", random() % 14);
      number < 2 ? sequences.add_record("r", record) : sequences.add_text(">r\n" + record);
      Founds hits = naive_hits(testing::yard(text), record, number, options);
      const std::uint64_t lap = options.circular ? record.size() : 0;
      if (options.select == Select::Longest) hits = naive_longest(hits, lap);
      if (options.select == Select::Best) hits = naive_best(hits, lap);
      expected.insert(expected.end(), hits.begin(), hits.end());
      verdicts.push_back(testing::naive_accepts(testing::yard(text), record));
    }
    const Grammar grammar = Grammar::from_text(text);
    ASSERT_EQ(found_by(grammar, sequences, options), expected);
    ASSERT_EQ(found_by_shards(grammar, sequences, options, 2 + random() % 4), expected);
    std::vector<bool> checked;
    check(grammar, sequences,
          [&](std::string_view, bool accepted) { checked.push_back(accepted); });
    ASSERT_EQ(checked, verdicts);
  }
}

/// Searches one record of several batches, written with the given letters, for the first letter,
/// up to three of any, and the second letter.
void expect_each_hit_once(Alphabet alphabet, const std::vector<std::string>& letters,
                          const std::string& gap, bool circular) {
  std::mt19937 random(1);
  std::vector<std::size_t> word(alphabet == Alphabet::Dna ? 600'000 : 200'000);
  std::string text;
  for (std::size_t& letter : word) text += letters[letter = random() % letters.size()] + gap;
  Founds expected;
  for (std::size_t start = 0; start < word.size(); ++start) {
    std::string matched = letters[0];
    for (std::size_t last = start + 1;
         word[start] == 0 && last < start + 5 && (circular || last < word.size()); ++last) {
      matched += gap + letters[word[last % word.size()]];
      if (word[last % word.size()] == 1) expected.push_back({0, start, last + 1, '+', matched});
    }
  }
  const Grammar grammar = Grammar::from_text("'" + letters[0] + "' .*[0..3] '" + letters[1] + "'");
  const Sequences sequences = Sequences().add_text(text.substr(0, text.size() - gap.size()));
  SearchOptions options{
      .input = {.alphabet = alphabet}, .strands = Strands::Forward, .circular = circular};
  EXPECT_TRUE(found_by(grammar, sequences, options) == expected);
  options.run.threads = 1;
  EXPECT_TRUE(found_by_shards(grammar, sequences, options, 2) == expected);
}

TEST(Search, ReportsHitsAcrossChunkAndShardBordersOnce) {
  for (const bool circular : {false, true}) {
    expect_each_hit_once(Alphabet::Dna, {"A", "C", "G", "T"}, "", circular);
    expect_each_hit_once(Alphabet::Text, {"😀", "é", "€", "x"}, "", circular);
    expect_each_hit_once(Alphabet::Tokens, {"if", "then", "i", "thence"}, " ", circular);
  }
}

TEST(Search, StopsWhenCancelledOrWhenTheCallbackThrows) {
  const Grammar grammar = Grammar::from_text("A");
  const Sequences sequences = Sequences().add_record("r", std::string(3'000'000, 'A'));
  std::atomic<bool> cancel = false;
  const SearchOptions options{.run = {.threads = 2, .cancel = &cancel}};
  EXPECT_THROW(search(
                   grammar, sequences, [](auto) { throw std::domain_error("stop"); }, options),
               std::domain_error);
  EXPECT_THROW(search(
                   grammar, sequences, [&](auto) { cancel = true; }, options),
               Cancelled);
}

TEST(Search, ReportsEachRecordAfterItsHits) {
  std::string events;
  SearchOptions options;
  options.on_record = [&](const SearchedRecord& record) {
    events += std::string(record.name) + std::to_string(record.length);
  };
  search(
      Grammar::from_text("'AAC'"), Sequences().add_text(">a\nAAC\n>b\nGG\n>c\nGTTG"),
      [&](std::span<const Hit> hits) { events += static_cast<char>(hits[0].strand); }, options);
  EXPECT_EQ(events, "+a3b2-c4");
}

}  // namespace
}  // namespace gramatrix
