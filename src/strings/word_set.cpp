// Each word is filed under a key: its first few letters, packed into an integer. The scanner keeps
// the letters ahead of each position in a register, tests their hash in a bit filter that fits the
// cache, and compares only the words that are filed there.
//
// A key keeps just the low bits of each letter, so different letters may share it. That is safe,
// since a key only proposes: the comparison decides. Conversely, a word is filed under every key
// that a text it matches can have.
#include "strings/word_set.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "support/assert.hpp"

namespace gramatrix::strings {
namespace {

using grammar::ExprId;
using grammar::Op;

constexpr std::size_t kFewestWords = 128;
constexpr std::size_t kMostKeysOfWord = 64;
/// Each key length in use costs a test at every position, so there are few.
constexpr std::array<std::uint32_t, 8> kKeyLengths = {16, 12, 8, 6, 4, 3, 2, 1};

/// The words of all grammars, as rows of letter sets.
struct WordList {
  struct Word {
    std::uint32_t first;  ///< In `positions`.
    std::uint32_t length;
    std::uint32_t root;
  };

  std::vector<Word> words;
  std::vector<std::uint32_t> positions;  ///< Into `sets`.
  std::vector<grammar::LetterSet> sets;

  /// False unless `grammar` is a choice of words.
  bool add(const grammar::LetterGrammar& grammar, std::uint32_t root, const Query& query) {
    const grammar::Rules& rules = grammar.rules;
    const auto first_set = static_cast<std::uint32_t>(sets.size());
    sets.insert(sets.end(), grammar.letters.begin(), grammar.letters.end());
    std::vector<bool> seen(rules.exprs.size());
    for (std::vector<ExprId> pending = {rules.start_body()}; !pending.empty();) {
      const ExprId id = pending.back();
      pending.pop_back();
      if (seen[id]) continue;
      seen[id] = true;
      const grammar::Expr& expr = rules.exprs[id];
      if (expr.op == Op::Reference) {
        pending.push_back(rules.rules[expr.symbol].body);
      } else if (expr.op == Op::Choice || expr.op == Op::Cost) {
        pending.insert(pending.end(), expr.children.begin(), expr.children.end());
      } else if (expr.op == Op::Terminal || expr.op == Op::Sequence) {
        const auto row = expr.op == Op::Terminal ? std::span(&id, 1) : std::span(expr.children);
        const auto length = static_cast<std::uint32_t>(row.size());
        const auto first = static_cast<std::uint32_t>(positions.size());
        positions.resize(first + length);
        for (std::uint32_t* position = positions.data() + first; const ExprId letter : row) {
          if (rules.exprs[letter].op != Op::Terminal) return false;
          *position++ = first_set + rules.exprs[letter].symbol;
        }
        const bool is_wanted =
            length >= std::max(query.min_length, 1U) && length <= query.max_length;
        if (is_wanted) words.push_back({first, length, root});
      } else {
        return false;
      }
    }
    return true;
  }
};

class WordSetEngine final : public Engine {
 public:
  WordSetEngine(WordList list, std::uint32_t usual_letters, const Context& context)
      : list_(std::move(list)),
        bits_(std::max<std::uint32_t>(std::bit_width(usual_letters - 1), 1)),
        digit_mask_((1U << bits_) - 1),
        ahead_(std::min(kKeyLengths[0], 56 / bits_)) {
    for (const std::uint32_t length : kKeyLengths)
      key_counts_[length] = std::pow(usual_letters, length);
    for (grammar::LetterSet digits : list_.sets) {
      std::uint64_t& low = low_letters_.emplace_back();
      for (const Letter letter : digits) low |= letter < 64 ? std::uint64_t{1} << letter : 0;
      for (Letter& letter : digits) letter &= digit_mask_;
      std::ranges::sort(digits);
      digits.erase(std::unique(digits.begin(), digits.end()), digits.end());
      digits_.push_back(std::move(digits));
    }
    // Each word is filed once for each of its keys, and then all are sorted into buckets.
    Reservation memory(context, "the table of the words");
    std::vector<std::pair<std::uint64_t, std::uint32_t>> filed;
    filed.reserve(list_.words.size());
    for (std::uint32_t word = 0; word < list_.words.size(); ++word) {
      for (const std::uint64_t hash : hashes_of(list_.words[word])) filed.emplace_back(hash, word);
      memory.resize(3 * filed.capacity() * sizeof(filed[0]));
    }
    build_table(filed);
  }

  /// At each position of a random text, the number of words to compare.
  double comparisons() const { return comparisons_; }

  std::string_view name() const override { return "words"; }
  bool prefers_joined_records() const override { return true; }
  std::uint64_t memory_for(std::uint64_t /*letters*/) const override { return 1 << 16; }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    return std::make_unique<WordScanner>(*this, context);
  }

 private:
  /// A start, and the hash of the key there.
  using Proposal = std::pair<std::size_t, std::uint64_t>;

  class WordScanner final : public Scanner {
   public:
    WordScanner(const WordSetEngine& engine, const Context& context)
        : engine_(engine), context_(context) {}

    void find(Window window, const MatchSink& sink) override {
      for (std::size_t from = 0; from < window.starts; from += kStep) {
        context_.poll();
        matches_.clear();
        for (const std::uint32_t key_length : engine_.key_lengths_) {
          propose(window.letters, from, std::min(from + kStep, window.starts), key_length);
          engine_.compare(window.letters, std::span(proposals_).first(proposal_count_), matches_);
        }
        std::ranges::sort(matches_);
        matches_.erase(std::unique(matches_.begin(), matches_.end()), matches_.end());
        if (!matches_.empty()) sink(matches_);
      }
    }

   private:
    static constexpr std::size_t kStep = 2048;

    /// It has no branch on the filter, so that many of its loads are under way at once.
    void propose(std::span<const Letter> letters, std::size_t from, std::size_t to,
                 std::uint32_t key_length) {
      proposal_count_ = 0;
      if (letters.size() < from + key_length) return;
      to = std::min(to, letters.size() + 1 - key_length);
      const std::uint32_t bits = engine_.bits_;
      const unsigned shift = engine_.filter_shift_;
      const std::uint64_t* const filter = engine_.filter_.data();
      const std::uint64_t digit_mask = engine_.digit_mask_;
      const std::uint64_t key_mask = (std::uint64_t{1} << (bits * key_length)) - 1;
      std::uint64_t key = 0;
      std::size_t count = 0;
      for (const Letter letter : letters.subspan(from, key_length - 1)) {
        key = key << bits | (letter & digit_mask);
      }
      for (std::size_t start = from; start < to; ++start) {
        key = key * (digit_mask + 1) + (letters[start + key_length - 1] & digit_mask);
        const std::uint64_t hash = hash_of(key & key_mask, key_length);
        proposals_[count] = {start, hash};
        count += (~filter[hash >> shift] & filter_bits(hash)) == 0 ? 1 : 0;
      }
      proposal_count_ = count;
    }

    const WordSetEngine& engine_;
    const Context& context_;
    std::array<Proposal, kStep> proposals_;
    std::size_t proposal_count_ = 0;
    std::vector<Match> matches_;
  };

  /// Its high bits choose the word of the filter and the bucket. A key has 56 bits at most.
  static std::uint64_t hash_of(std::uint64_t key, std::uint32_t key_length) {
    return (key << 8 | key_length) * 0x9E3779B97F4A7C15;
  }

  /// Two bits of a word. A table is quicker than two shifts, on any processor that we may assume.
  static std::uint64_t filter_bits(std::uint64_t hash) {
    static constexpr std::array<std::uint64_t, 1024> kBits = [] {
      std::array<std::uint64_t, 1024> bits{};
      for (std::size_t i = 0; i < bits.size(); ++i)
        bits[i] = 1ULL << i % 32 | 1ULL << (32 + i / 32);
      return bits;
    }();
    return kBits[hash >> 28 & 1023];
  }

  static std::uint32_t check_of(std::uint64_t hash) {
    return static_cast<std::uint32_t>(hash >> 16);
  }

  /// Of the longest key that the word has few variants of.
  const std::vector<std::uint64_t>& hashes_of(const WordList::Word& word) {
    const auto digits_at = [&](std::uint32_t offset) -> const grammar::LetterSet& {
      return digits_[list_.positions[word.first + offset]];
    };
    const std::uint32_t most = std::min(word.length, ahead_);
    // Most words start with single letters, whose digits are taken in one go.
    std::uint64_t plain_key = 0;
    std::uint32_t plain = 0;
    for (; plain < most && digits_at(plain).size() == 1; ++plain) {
      plain_key = plain_key * (digit_mask_ + 1) + digits_at(plain)[0];
    }
    std::uint32_t room = std::max(plain, 1U);
    for (std::size_t variants = digits_at(0).size(); room < most; ++room) {
      if ((variants *= digits_at(room).size()) > kMostKeysOfWord) break;
    }
    const std::uint32_t length = *std::ranges::lower_bound(kKeyLengths, room, std::greater());
    if (std::ranges::count(key_lengths_, length) == 0) key_lengths_.push_back(length);
    keys_.assign(1, plain_key >> (bits_ * (plain - std::min(plain, length))));
    for (std::uint32_t offset = plain; offset < length; ++offset) {
      const grammar::LetterSet& digits = digits_at(offset);
      const std::size_t before = keys_.size();
      keys_.resize(before * digits.size());
      for (std::size_t i = keys_.size(); i-- > 0;)
        keys_[i] = keys_[i % before] << bits_ | digits[i / before];
    }
    comparisons_ += static_cast<double>(keys_.size()) / key_counts_[length];
    for (std::uint64_t& key : keys_) key = hash_of(key, length);
    return keys_;
  }

  void build_table(const std::vector<std::pair<std::uint64_t, std::uint32_t>>& filed) {
    const auto bucket_bits = static_cast<unsigned>(std::bit_width(filed.size() | 0xFF));
    bucket_shift_ = 64 - bucket_bits;
    filter_shift_ = bucket_shift_ + 2;  // So at most one bit in 8 is set.
    filter_.resize(std::size_t{1} << (64 - filter_shift_));
    bucket_starts_.resize((std::size_t{1} << bucket_bits) + 2);
    for (const auto& [hash, word] : filed) {
      filter_[hash >> filter_shift_] |= filter_bits(hash);
      ++bucket_starts_[(hash >> bucket_shift_) + 2];
    }
    std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
    entries_.resize(filed.size());
    for (const auto& [hash, word] : filed) {
      entries_[bucket_starts_[(hash >> bucket_shift_) + 1]++] = {check_of(hash), word};
    }
    GRAMATRIX_ASSERT(bucket_starts_[bucket_starts_.size() - 2] == entries_.size());
  }

  /// The way to a word takes four loads that miss the cache. Each is begun for all proposals at
  /// once.
  void compare(std::span<const Letter> letters, std::span<const Proposal> proposals,
               std::vector<Match>& matches) const {
    const auto bucket_of = [&](const Proposal& one) {
      return &bucket_starts_[one.second >> bucket_shift_];
    };
    const auto entry_of = [&](const Proposal& one) {
      return &entries_[std::min<std::size_t>(*bucket_of(one), entries_.size() - 1)];
    };
    const auto word_of = [&](const Proposal& one) { return &list_.words[entry_of(one)->word]; };
    for (const Proposal& one : proposals) __builtin_prefetch(bucket_of(one));
    for (const Proposal& one : proposals) __builtin_prefetch(entry_of(one));
    for (const Proposal& one : proposals) __builtin_prefetch(word_of(one));
    for (const Proposal& one : proposals) __builtin_prefetch(&list_.positions[word_of(one)->first]);
    for (const auto& [start, hash] : proposals) compare(letters, start, hash, matches);
  }

  void compare(std::span<const Letter> letters, std::size_t start, std::uint64_t hash,
               std::vector<Match>& matches) const {
    const std::size_t bucket = hash >> bucket_shift_;
    for (std::uint32_t i = bucket_starts_[bucket]; i < bucket_starts_[bucket + 1]; ++i) {
      if (entries_[i].check != check_of(hash)) continue;
      const WordList::Word& word = list_.words[entries_[i].word];
      if (start + word.length > letters.size()) continue;
      std::uint32_t offset = 0;
      while (offset < word.length &&
             takes(list_.positions[word.first + offset], letters[start + offset])) {
        ++offset;
      }
      if (offset == word.length) {
        matches.push_back({static_cast<std::uint32_t>(start), word.length, word.root});
      }
    }
  }

  bool takes(std::uint32_t set, Letter letter) const {
    return letter < 64 ? (low_letters_[set] >> letter & 1) != 0
                       : std::ranges::binary_search(list_.sets[set], letter);
  }

  struct Entry {
    std::uint32_t check;  ///< More bits of the hash, which spare most comparisons.
    std::uint32_t word;
  };

  WordList list_;
  std::array<double, kKeyLengths[0] + 1> key_counts_{};  ///< Of the usual letters, by length.
  std::uint32_t bits_;                                   ///< Of a letter in a key.
  std::uint64_t digit_mask_;
  std::uint32_t ahead_;                     ///< The most letters in a key.
  std::vector<grammar::LetterSet> digits_;  ///< The sets of the list, as keys see them.
  std::vector<std::uint64_t> low_letters_;  ///< And a bit for each of their first 64 letters.
  std::vector<std::uint64_t> keys_;         ///< Scratch for `hashes_of`.
  std::vector<std::uint32_t> key_lengths_;
  double comparisons_ = 0;

  unsigned filter_shift_ = 0;
  unsigned bucket_shift_ = 0;
  std::vector<std::uint64_t> filter_;
  std::vector<std::uint32_t> bucket_starts_;
  std::vector<Entry> entries_;
};

}  // namespace

std::unique_ptr<Engine> make_word_set(const Query& query, const Context& context) {
  WordList list;
  std::size_t letters = 0;
  for (const grammar::LetterGrammar& grammar : query.grammars) {
    for (const grammar::Expr& expr : grammar.rules.exprs) letters += expr.children.size();
  }
  list.positions.reserve(letters);
  for (std::uint32_t root = 0; root < query.grammars.size(); ++root) {
    if (!list.add(query.grammars[root], root, query)) return nullptr;
  }
  const std::size_t words = list.words.size();
  if (words < kFewestWords) return nullptr;
  auto engine =
      std::make_unique<WordSetEngine>(std::move(list), query.grammars[0].codes.usual, context);
  // `band` tests about this many words in the time of one comparison, while it can compile them.
  constexpr double kWordsPerComparison = 256;
  constexpr std::size_t kMostForBand = 20'000;
  const bool pays = words > kMostForBand ||
                    engine->comparisons() * kWordsPerComparison < static_cast<double>(words);
  return pays ? std::move(engine) : nullptr;
}

}  // namespace gramatrix::strings
