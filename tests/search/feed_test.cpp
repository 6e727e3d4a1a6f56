#include "search/feed.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "gramatrix/error.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::searching {
namespace {

class NoPlan final : public Plan {
 public:
  std::unique_ptr<BatchScanner> scanner() const override { return nullptr; }
};

class TargetOfShape final : public Target {
 public:
  explicit TargetOfShape(Shape shape) { shape_ = shape; }
  std::shared_ptr<const Plan> plan_for(const Outlook& /*outlook*/) override { return plan_; }
  std::uint64_t search_walks(const WalkSearch& /*search*/) override { return 0; }

 private:
  std::shared_ptr<const Plan> plan_ = std::make_shared<NoPlan>();
};

struct Reading {
  std::vector<std::string> records;  ///< Each is its name, a colon and the letters that pieces own.
  std::vector<std::string> messages;
  bool has_failed = false;
  std::size_t ranges = 0;
  std::size_t other_batches = 0;
};

/// Checks that the pieces of a record fit together, and have their margins.
void add_pieces(const Batch& batch, const Target::Shape& shape, Reading& reading) {
  for (std::size_t i = 0; i < batch.pieces.size(); ++i) {
    const Piece& piece = batch.pieces[i];
    const std::string_view text = batch.text_of(i);
    const std::string label = std::string(batch.name_of(i)) + ':';
    if (piece.record_number == reading.records.size()) reading.records.push_back(label);
    ASSERT_EQ(piece.record_number + 1, reading.records.size());
    std::string& record = reading.records.back();
    const std::size_t owned = record.size() - label.size();
    EXPECT_TRUE(record.starts_with(label) && record.ends_with(text.substr(0, piece.lead)));
    EXPECT_EQ(piece.position + piece.lead, owned);
    EXPECT_EQ(piece.lead, owned == 0 ? 0 : shape.flank);
    EXPECT_LE(text.size(), batch.longest);
    record += text.substr(piece.lead, piece.starts);
    const std::size_t after = text.size() - piece.lead - piece.starts;
    EXPECT_TRUE(piece.ends_record ? after == 0 && piece.record_length == owned + piece.starts
                                  : after >= shape.max_length + shape.flank);
  }
}

Reading read_all(const Sequences& sequences, Target::Shape shape, std::mt19937& random) {
  Reading reading;
  const auto note = [&](std::string_view message) {
    reading.messages.emplace_back(message.substr(message.find(':') + 1));  // Not the file's name.
  };
  const Context context({.threads = 1, .on_warning = note});
  const SearchOptions options;
  const TargetJob job{options, context};
  const grammar::Rules rules = testing::yard("s: A C G T");
  TargetOfShape target(shape);
  SharedTarget shared(target);
  try {
    Feed feed(std::make_unique<OpenSource>(sequences.sources()[0], options.input, rules, context),
              shared, job);
    const std::size_t most = std::size_t{4} << random() % 12;
    for (Feed::Portion portion; feed.claim(portion, 1 + random() % most);) {
      feed.fill(portion);
      add_pieces(portion.batch, shape, reading);
      ++(portion.is_range ? reading.ranges : reading.other_batches);
    }
    EXPECT_EQ(feed.record_count(), reading.records.size());
  } catch (const InputError& error) {
    reading.has_failed = true;
    reading.messages.clear();
    note(error.what());
  }
  return reading;
}

std::string random_file(std::mt19937& random, bool is_fastq) {
  const std::size_t longest = std::size_t{30} << random() % 10, width = 20 << random() % 8;
  std::string file;
  for (std::size_t number = 0; file.size() < 40'000; ++number) {
    const std::string letters = testing::random_text(random, "ACGTacgtN", 1 + random() % longest);
    file += (is_fastq ? "@r" : ">r") + std::to_string(number);
    file += random() % 2 == 0 ? "\n" : " a > b " + std::string(random() % 200, 'x') + "\n";
    if (is_fastq) {
      file += letters + (random() % 2 == 0 ? "\n+\n" : "\n+again\n");
      file += testing::random_text(random, "@+>I", letters.size()) + '\n';
    }
    for (std::size_t at = 0; !is_fastq && at < letters.size(); at += width) {
      file += letters.substr(at, width) + '\n';
    }
    if (random() % 20 == 0) file += '\n';
  }
  if (random() % 2 == 0) file.pop_back();
  return file;
}

void spoil(std::string& file, std::mt19937& random) {
  static const std::vector<std::string> kInsertions = {"\r",
                                                       " ",
                                                       "-",
                                                       "7",
                                                       ">",
                                                       "\n",
                                                       "\xC3\xA9",
                                                       "\xE9",
                                                       std::string(1, '\0'),
                                                       "\n;note\n",
                                                       "\n>\n",
                                                       "\n>empty\n>next\n",
                                                       "\n>r0\n",
                                                       "\n>c [topology=circular]\n",
                                                       "\n>p\n" + std::string(70, 'E'),
                                                       "\n@r0\nA\n+\nI\n",
                                                       "\n@empty\n\n+\n\n"};
  std::size_t at = file.size() - random() % (file.size() / 8);
  if (random() % 2 == 0) at = file.rfind('\n', at);
  if (random() % 8 == 0) return file.resize(at);
  file.insert(at, kInsertions[random() % kInsertions.size()]);
}

TEST(Feed, ReadsAFileByRangesAsItDoesRecordByRecord) {
  const std::string path =
      std::filesystem::temp_directory_path() / ("feed_test." + std::to_string(getpid()));
  std::size_t handovers = 0;
  for (unsigned seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    std::string file = random_file(random, seed % 2 == 0);
    const bool is_plain = seed % 8 < 2;
    if (!is_plain) spoil(file, random);
    std::ofstream(path, std::ios::binary) << file;
    const Target::Shape shape{.max_length = 1 + seed % 40, .flank = seed % 3 * 5};
    Sequences in_memory, on_disk;
    in_memory.add_text(file);
    on_disk.add_file(path);
    const Reading expected = read_all(in_memory, shape, random);
    const Reading found = read_all(on_disk, shape, random);
    EXPECT_EQ(found.messages, expected.messages);
    EXPECT_TRUE(expected.has_failed || found.records == expected.records);
    EXPECT_TRUE(!is_plain || (found.ranges != 0 && found.other_batches == 0));
    handovers += found.ranges > 1 && found.other_batches != 0 ? 1 : 0;
  }
  EXPECT_GT(handovers, 50);
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace gramatrix::searching
