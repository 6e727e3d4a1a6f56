#include "strings/anchored/anchored.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

#include "gramatrix/error.hpp"
#include "strings/anchored/reach.hpp"

namespace gramatrix::strings {
namespace anchored {
namespace {

using grammar::ExprId;

constexpr std::string_view kSpanMemory = "the matches around an anchor";

/// An occurrence of an anchor.
struct Occurrence {
  std::uint32_t word = 0;
  std::uint32_t start = 0;
  std::uint32_t end = 0;
};

/// Derives one grammar outwards from an occurrence. Each expression on the way down to the word
/// gets the spans in which it holds the word there: for each start, the row of its ends.
class OutwardDeriver {
 public:
  OutwardDeriver(const AnchoredGrammar& grammar, const Context& context)
      : grammar_(grammar),
        right_(grammar, false, context),
        left_(grammar, true, context),
        fans_(context, kSpanMemory),
        known_(context, kSpanMemory),
        spans_(context, kSpanMemory) {}

  void read(std::span<const Letter> text) {
    size_ = static_cast<std::uint32_t>(text.size());
    right_.read(text);
    left_.read(text);
  }

  /// Gives `take` the start and end of each match that `occurrence` anchors, and some longer ones.
  template <typename Take>
  void derive(Occurrence occurrence, std::uint64_t max_length, const Take& take) {
    occurrence_ = occurrence;
    right_.start_over(std::min<std::uint64_t>(size_, occurrence.start + max_length));
    left_.start_over(std::min<std::uint64_t>(size_, size_ - occurrence.end + max_length));
    fans_.clear();
    known_.clear();
    spans_.clear();
    const Spans spans = spans_of(grammar_.rules.start_body());
    for (std::uint32_t i = spans.first; i < spans.end; ++i) {
      right_.for_each(fans_[i].ends, [&](std::uint32_t end) { take(fans_[i].start, end); });
    }
  }

  std::uint64_t work() const { return right_.work() + left_.work() + work_; }

 private:
  struct Fan {
    std::uint32_t start;
    Reach::Row ends;
  };

  /// A stretch of `fans_`, by ascending start.
  struct Spans {
    std::uint32_t first = 0;
    std::uint32_t end = 0;
  };

  Spans spans_of(ExprId id) {
    const grammar::Anchors::Place& place = grammar_.anchors.places[id];
    if (!std::ranges::binary_search(place.words, occurrence_.word)) return {};
    constexpr std::uint64_t kExpressionWork = 40;
    work_ += kExpressionWork;
    const auto [number, is_new] = known_.insert({id, 0, 0});
    if (!is_new) return spans_[number];
    spans_.push_back({});
    const Spans spans = place.is_word ? word() : around(grammar_.rules.exprs[id], place);
    return spans_[number] = spans;
  }

  Spans word() {
    const std::uint32_t first =
        fans_.push_back({occurrence_.start, right_.single(occurrence_.end)});
    return {first, first + 1};
  }

  Spans around(const grammar::Expr& expr, const grammar::Anchors::Place& place) {
    if (expr.op == grammar::Op::Reference) return spans_of(grammar_.rules.rules[expr.symbol].body);
    if (expr.op == grammar::Op::Choice) return any_of(expr.children);
    const std::span<const ExprId> children = expr.children;
    const Spans inner = place.children_are_word ? word() : spans_of(children[place.first]);
    const std::uint32_t first = fans_.size();
    for (std::uint32_t i = inner.first; i < inner.end; ++i) {
      if (expr.op == grammar::Op::Conjunction) {
        narrow(fans_[i], children, place.first);
      } else {
        extend(fans_[i], children.first(place.first), children.subspan(place.end));
      }
    }
    return merged_from(first);
  }

  Spans any_of(std::span<const ExprId> children) {
    for (const ExprId child : children) spans_of(child);
    const std::uint32_t first = fans_.size();
    for (const ExprId child : children) {
      const Spans spans = spans_of(child);
      for (std::uint32_t i = spans.first; i < spans.end; ++i) fans_.push_back(fans_[i]);
    }
    return merged_from(first);
  }

  void extend(Fan fan, std::span<const ExprId> before, std::span<const ExprId> after) {
    const Reach::Row starts = left_.ends(before, left_.single(size_ - fan.start));
    if (starts.empty()) return;
    const Reach::Row ends = right_.ends(after, fan.ends);
    if (ends.empty()) return;
    left_.for_each(starts, [&](std::uint32_t mirrored) {
      fans_.push_back({size_ - mirrored, ends});
    });
  }

  void narrow(Fan fan, std::span<const ExprId> conjuncts, std::uint32_t anchored) {
    for (std::uint32_t i = 0; i < conjuncts.size() && !fan.ends.empty(); ++i) {
      if (i == anchored) continue;
      fan.ends = right_.both(fan.ends, right_.ends(conjuncts[i], right_.single(fan.start)));
    }
    if (!fan.ends.empty()) fans_.push_back(fan);
  }

  /// Leaves one fan for each start among the last ones.
  Spans merged_from(std::uint32_t first) {
    constexpr std::uint64_t kFanWork = 15;
    work_ += kFanWork * (fans_.size() - first);
    std::ranges::sort(fans_.begin() + first, fans_.end(), {}, &Fan::start);
    std::uint32_t end = first;
    for (std::uint32_t i = first; i < fans_.size(); ++i) {
      if (end > first && fans_[end - 1].start == fans_[i].start) {
        fans_[end - 1].ends = right_.either(fans_[end - 1].ends, fans_[i].ends);
      } else {
        fans_[end++] = fans_[i];
      }
    }
    fans_.truncate(end);
    return {first, end};
  }

  const AnchoredGrammar& grammar_;
  Reach right_;
  Reach left_;
  std::uint32_t size_ = 0;
  Occurrence occurrence_;
  CountedVector<Fan> fans_;
  TripleIndex known_;  ///< The expressions that have their `spans_`.
  CountedVector<Spans> spans_;
  std::uint64_t work_ = 0;
};

struct AnchoredPlan {
  struct Word {
    std::uint32_t root;
    std::uint32_t index;  ///< In the anchors of that grammar.
  };

  std::vector<AnchoredGrammar> grammars;
  std::vector<Word> words;  ///< By the root of `word_engine`.
  std::unique_ptr<Engine> word_engine;
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 0;
};

class AnchoredScanner final : public Scanner {
 public:
  /// Past `most_work`, it derives no more.
  AnchoredScanner(const AnchoredPlan& plan, const Context& context,
                  double most_work = std::numeric_limits<double>::infinity())
      : plan_(plan),
        context_(context),
        most_work_(most_work),
        word_scanner_(plan.word_engine->scanner(context)),
        matches_(context, kSpanMemory) {
    for (const AnchoredGrammar& grammar : plan.grammars) derivers_.emplace_back(grammar, context);
  }

  void find(Window window, const MatchSink& sink) override {
    for (OutwardDeriver& deriver : derivers_) deriver.read(window.letters);
    matches_.clear();
    std::size_t enough = kMatchesAtOnce;
    word_scanner_->find({window.letters, window.letters.size()}, [&](std::span<const Match> words) {
      context_.poll();
      for (const Match& word : words) {
        if (is_exhausted()) return;
        derive(word, window.starts);
        if (matches_.size() < enough) continue;
        // Later anchors lie further on, so their matches start after these.
        deliver(word.start - std::min(word.start, plan_.max_length), sink);
        enough = std::max<std::size_t>(kMatchesAtOnce, 2 * std::size_t{matches_.size()});
      }
    });
    deliver(kNone, sink);
  }

  bool is_exhausted() const {
    std::uint64_t work = work_;
    for (const OutwardDeriver& deriver : derivers_) work += deriver.work();
    return static_cast<double>(work) > most_work_;
  }

 private:
  static constexpr std::size_t kMatchesAtOnce = 1 << 14;
  static constexpr std::uint64_t kMatchWork = 60;

  void derive(const Match& found, std::size_t starts) {
    const AnchoredPlan::Word word = plan_.words[found.root];
    derivers_[word.root].derive(
        {word.index, found.start, found.start + found.length}, plan_.max_length,
        [&](std::uint32_t start, std::uint32_t end) {
          const std::uint32_t length = end - start;
          if (start >= starts || length < plan_.min_length || length > plan_.max_length) return;
          work_ += kMatchWork;
          matches_.push_back({start, length, word.root});
        });
  }

  /// Gives `sink` the matches that start before `end`, each once, though it have several anchors.
  void deliver(std::uint32_t end, const MatchSink& sink) {
    std::ranges::sort(matches_);
    Match* const last = std::unique(matches_.begin(), matches_.end());
    Match* const later = std::ranges::lower_bound(matches_.begin(), last, end, {}, &Match::start);
    if (later != matches_.begin()) sink({matches_.begin(), later});
    matches_.truncate(std::shift_left(matches_.begin(), last, later - matches_.begin()) -
                      matches_.begin());
  }

  const AnchoredPlan& plan_;
  const Context& context_;
  double most_work_;
  std::unique_ptr<Scanner> word_scanner_;
  std::deque<OutwardDeriver> derivers_;
  CountedVector<Match> matches_;
  std::uint64_t work_ = 0;
};

class AnchoredEngine final : public Engine {
 public:
  explicit AnchoredEngine(AnchoredPlan plan) : plan_(std::move(plan)) {}

  std::string_view name() const override { return "anchored"; }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    return std::make_unique<AnchoredScanner>(plan_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return plan_.word_engine->memory_for(letters);
  }

 private:
  AnchoredPlan plan_;
};

std::vector<double> frequencies_in(std::span<const Letter> sample, std::uint32_t letter_count) {
  const double each = 1 / static_cast<double>(sample.size() + letter_count);
  std::vector<double> frequencies(letter_count, each);
  for (const Letter letter : sample) frequencies[letter] += each;
  return frequencies;
}

bool is_quick(const AnchoredPlan& plan, const Workload& workload, std::uint32_t usual_letters,
              double most_seconds, const Context& context) {
  // Long enough that most anchors have all the room that they would have in a record.
  constexpr std::uint64_t kLongestTrial = 1 << 17;
  const std::uint64_t wanted =
      std::clamp<std::uint64_t>(2ULL * plan.max_length, Workload::kSampleLetters, kLongestTrial);
  const std::vector<Letter> text = workload.trial_text(
      std::clamp<std::uint64_t>(workload.longest_record, 1, wanted), usual_letters);
  const double share = static_cast<double>(text.size()) /
                       static_cast<double>(std::max<std::uint64_t>(workload.letters, 1));
  try {
    AnchoredScanner scanner(plan, context, most_seconds * 1e9 * std::min(share, 1.0));
    scanner.count({text, text.size()});
    return !scanner.is_exhausted();
  } catch (const LimitError&) {
    return false;
  }
}

}  // namespace
}  // namespace anchored

std::unique_ptr<Engine> make_anchored_engine(const Query& query, const Workload& workload,
                                             const SitePlanner& plan_sites, double most_seconds,
                                             const Context& context) {
  const grammar::LetterCodes& codes = query.grammars[0].codes;
  const std::vector<double> frequencies = anchored::frequencies_in(
      workload.trial_text(Workload::kSampleLetters, codes.usual), codes.size);
  anchored::AnchoredPlan plan{.min_length = query.min_length, .max_length = query.max_length};
  std::vector<grammar::LetterGrammar> words;
  std::size_t longest = 1;
  for (std::uint32_t root = 0; root < query.grammars.size(); ++root) {
    const grammar::Rules& rules = query.grammars[root].rules;
    std::optional<grammar::Anchors> anchors = find_anchors(query.grammars[root], frequencies);
    if (!anchors) return nullptr;
    for (const std::uint32_t word : anchors->places[rules.start_body()].words) {
      plan.words.push_back({root, word});
      words.push_back(word_grammar(*anchors, word, codes));
      longest = std::max(longest, anchors->words[word].size());
    }
    plan.grammars.emplace_back(rules, std::move(*anchors), codes.size);
  }
  plan.word_engine = plan_sites({words, 1, static_cast<std::uint32_t>(longest)});
  if (std::isfinite(most_seconds) &&
      !is_quick(plan, workload, codes.usual, most_seconds, context)) {
    return nullptr;
  }
  return std::make_unique<anchored::AnchoredEngine>(std::move(plan));
}

}  // namespace gramatrix::strings
