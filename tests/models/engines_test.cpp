#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "kernels/isa.hpp"
#include "models/searcher.hpp"

namespace gramatrix::models {
namespace {

using grammar::CovarianceModel;
using grammar::ModelState;
using grammar::NodeKind;

constexpr std::uint32_t kWindow = 24;

/// Makes models of every shape, with uneven chances and insertions that score.
class ModelMaker {
 public:
  explicit ModelMaker(std::mt19937& random) : random_(random) {}

  CovarianceModel make() && {
    model_ = {.name = "random",
              .window = kWindow,
              .background = {0.25, 0.25, 0.25, 0.25},
              .local_begin = 0.05,
              .local_end = 0.05,
              .local_loop = 0.94,
              .bias_prior = 0.01};
    model_.columns = add_chain(NodeKind::Root, 0, 2);
    for (const grammar::ModelNode& node : model_.nodes) add_states(node);
    model_.profile = {.ungapped = {-7, 0.7}, .forward = {-4, 0.7}};
    for (std::uint32_t k = 0; k <= model_.columns; ++k) {
      const std::vector<float> e = chances(4), m = chances(3), i = chances(2), d = chances(2);
      model_.profile.columns.push_back(
          {{4 * e[0], 4 * e[1], 4 * e[2], 4 * e[3]}, m[0], m[1], m[2], i[0], i[1], d[0], d[1]});
    }
    return std::move(model_);
  }

 private:
  std::vector<float> chances(std::size_t count) {
    std::vector<float> all(count);
    for (float& chance : all) chance = std::pow(1 + random_() % 8, 2);
    const float sum = std::accumulate(all.begin(), all.end(), 0.0F);
    for (float& chance : all) chance /= sum;
    return all;
  }

  /// Adds a node of that kind and all below it, and returns its right gap.
  std::uint32_t add_chain(NodeKind kind, std::uint32_t left_gap, int forks) {
    const std::size_t n = model_.nodes.size();
    model_.nodes.push_back({.kind = kind,
                            .first_state = states_,
                            .child = static_cast<std::uint32_t>(n + 1),
                            .left_gap = left_gap,
                            .right_gap = left_gap,
                            .longest = kWindow});
    const grammar::NodeShape shape = shape_of(kind);
    states_ += shape.states();
    if (kind == NodeKind::End) {
      model_.nodes[n].child = 0;
      return left_gap;
    }
    std::uint32_t right_gap = 0;
    if (kind == NodeKind::Fork) {
      const std::uint32_t middle = add_chain(NodeKind::LeftBranch, left_gap, 0);
      model_.nodes[n].right_child = model_.nodes.size();
      right_gap = add_chain(NodeKind::RightBranch, middle, forks - 1);
    } else {
      constexpr std::array kEmitters = {NodeKind::Pair, NodeKind::Left, NodeKind::Right};
      const bool closes = shape.choices > 1 && (random_() % 2 == 0 || n > 14);
      const NodeKind closing = forks > 0 && random_() % 2 == 0 ? NodeKind::Fork : NodeKind::End;
      right_gap = add_chain(closes ? closing : kEmitters[random_() % 3],
                            left_gap + shape.takes[0].left, forks);
    }
    return model_.nodes[n].right_gap = right_gap + shape.takes[0].right;
  }

  void add_states(const grammar::ModelNode& node) {
    const grammar::NodeShape shape = shape_of(node.kind);
    for (std::uint32_t s = 0; s < shape.states(); ++s) {
      ModelState& state = model_.states.emplace_back();
      if (node.kind == NodeKind::End || node.kind == NodeKind::Fork) continue;
      std::vector<std::uint32_t> slots(shape_of(model_.nodes[node.child].kind).choices);
      std::iota(slots.begin(), slots.end(), ModelState::kChild);
      if (shape.inserts_left && s <= shape.choices) slots.push_back(ModelState::kInsertLeft);
      if (shape.inserts_right) slots.push_back(ModelState::kInsertRight);
      const std::vector<float> to = chances(slots.size());
      for (std::size_t i = 0; i < slots.size(); ++i) state.to[slots[i]] = to[i];
      const std::size_t count = shape.takes[s].left && shape.takes[s].right ? 16 : 4;
      std::ranges::transform(chances(count), state.odds.begin(),
                             [&](float p) { return p * count; });
    }
  }

  std::mt19937& random_;
  CovarianceModel model_;
  std::uint32_t states_ = 0;
};

/// The local Inside odds, straight from their definition.
class NaiveInside {
 public:
  NaiveInside(const LocalModel& model, std::span<const Letter> text) : model_(model), text_(text) {}

  double best_begin(int start, int end) {
    double best = 0;
    for (std::uint32_t node = 0; node < model_.nodes().size(); ++node) {
      if (model_.begin(node) > 0)
        best = std::max(best, model_.begin(node) * odds(node, 0, start, end));
    }
    return best;
  }

  double bias(int start, int end) const {
    double odds = model_.written().bias_prior;
    for (Letter base = 0; base < kBases; ++base) {
      double count = 0;
      for (int at = start; at < end; ++at) {
        const unsigned bases = kBasesOfLetter[text_[at]];
        count += (bases >> base & 1) / static_cast<double>(std::popcount(bases));
      }
      odds *= std::pow(4 * count / (end - start), count);
    }
    return std::log2(1 + odds);
  }

 private:
  double odds(std::uint32_t node, std::uint32_t state, int start, int end) {
    const std::size_t positions = text_.size() + 1;
    known_.resize(model_.written().states.size() * positions * positions, -1);
    double& known =
        known_[((model_.nodes()[node].first_state + state) * positions + start) * positions + end];
    return known >= 0 ? known : known = work_out(node, state, start, end);
  }

  double work_out(std::uint32_t n, std::uint32_t state, int start, int end) {
    const grammar::ModelNode& node = model_.nodes()[n];
    double sum = 0;
    if (node.kind == NodeKind::End) return start == end;
    if (node.kind == NodeKind::Fork) {
      for (int middle = start; middle <= end; ++middle) {
        sum += odds(node.child, 0, start, middle) * odds(node.right_child, 0, middle, end);
      }
      return sum;
    }
    const grammar::NodeShape shape = shape_of(node.kind);
    const auto [left, right] = shape.takes[state];
    const int from = start + left, to = end - right;
    if (from > to) return 0;
    const std::array<float, 6> next = model_.transitions(n, state);
    if (state == 0) sum = model_.end(n) * std::pow(model_.written().local_loop, to - from);
    if (next[0] > 0) sum += next[0] * odds(n, shape.choices, from, to);
    if (next[1] > 0) sum += next[1] * odds(n, shape.states() - 1, from, to);
    for (std::uint32_t c = 0; c < 4 && next[2 + c] > 0; ++c)
      sum += next[2 + c] * odds(node.child, c, from, to);
    const float* letters = model_.odds(n, state);
    if (left && right) return sum * odds_of_pair(letters, text_[start], text_[to]);
    return left || right ? sum * odds_of(letters, text_[left ? start : to]) : sum;
  }

  const LocalModel& model_;
  std::span<const Letter> text_;
  std::vector<double> known_;
};

std::vector<Letter> random_letters(std::mt19937& random, std::size_t length, bool ambiguous) {
  std::vector<Letter> letters(length);
  for (Letter& letter : letters)
    letter = random() % (ambiguous && random() % 4 == 0 ? kLetters : kBases);
  return letters;
}

template <typename Check>
void for_each_isa(const Check& check) {
  const kernels::Isa before = kernels::active_isa();
  for (const kernels::Isa isa : kernels::supported_isas()) {
    SCOPED_TRACE(kernels::name_of(isa));
    kernels::use_isa(isa);
    check();
  }
  kernels::use_isa(before);
}

TEST(Scorer, FindsTheBestSpanOfTheNaiveInside) {
  const Context context;
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const CovarianceModel written = ModelMaker(random).make();
    const LocalModel model(written);
    const std::vector<Letter> letters = random_letters(random, 1 + random() % kWindow, seed % 2);
    NaiveInside naive(model, letters);
    double best = -1000;
    for (int end = 1; end <= std::ssize(letters); ++end) {
      for (int start = 0; start < end; ++start) {
        best = std::max(best, std::log2(naive.best_begin(start, end)) - naive.bias(start, end));
      }
    }
    for_each_isa([&] {
      Scorer scorer(context);
      const Bands bands = Scorer::whole_bands(model, {letters});
      const std::optional<ScoredSpan> span = scorer.best_span(model, {letters}, bands, -100);
      ASSERT_TRUE(span);
      EXPECT_NEAR(span->bits, best, 1e-3);
      EXPECT_NEAR(span->bias, naive.bias(span->start, span->end), 1e-3);
      EXPECT_FALSE(scorer.best_span(model, {letters}, bands, best + 0.01));
    });
  }
}

TEST(Scorer, NeverGainsFromBandsAndLosesNothingToThoseThatHoldTheHit) {
  const Context context;
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const CovarianceModel written = ModelMaker(random).make();
    const LocalModel model(written);
    const std::vector<Letter> letters = random_letters(random, 10 + random() % 60, seed % 2);
    const Text text{letters, static_cast<Cut>(seed / 2 % 4)};
    for_each_isa([&] {
      Scorer scorer(context);
      const ScoredSpan best =
          *scorer.best_span(model, text, Scorer::whole_bands(model, text), -100);
      Bands bands(model.columns() + 1);
      for (kernels::Extent& band : bands) {
        band.from = random() % (text.size() + 1);
        band.to = band.from + random() % (text.size() + 2 - band.from);
      }
      if (const auto span = scorer.best_span(model, text, bands, -100)) {
        EXPECT_LE(span->bits, best.bits + 1e-3);
      }
      for (kernels::Extent& band : bands) {
        band = {
            static_cast<std::uint32_t>(random() % (best.start + 1)),
            static_cast<std::uint32_t>(text.size() + 1 - random() % (text.size() + 1 - best.end))};
      }
      EXPECT_NEAR(scorer.best_span(model, text, bands, -100)->bits, best.bits, 1e-3);
    });
  }
}

TEST(Scan, FindsTheEndsOfTheNaiveInside) {
  const Context context;
  for (unsigned seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    CovarianceModel written = ModelMaker(random).make();
    // Where insertions score, the scan may give too many ends.
    const bool exact = seed % 4 != 0;
    for (const grammar::ModelNode& node : written.nodes) {
      const grammar::NodeShape shape = shape_of(node.kind);
      for (std::uint32_t s = shape.choices; exact && s < shape.states(); ++s) {
        written.states[node.first_state + s].odds.fill(1);
      }
    }
    const LocalModel model(written);
    const std::vector<Letter> letters = random_letters(random, 60, false);
    NaiveInside naive(model, letters);
    std::vector<double> bits(letters.size() + 1, -1000);
    for (int end = 1; end <= std::ssize(letters); ++end) {
      for (int start = std::max<int>(end - kWindow, 0); start < end; ++start) {
        bits[end] = std::max(bits[end], std::log2(naive.best_begin(start, end)));
      }
    }
    const double threshold = bits[1 + random() % letters.size()];
    for_each_isa([&] {
      const Text text{letters};
      const std::vector<End> ends = Scan(context).find_ends(model, {&text, 1}, threshold);
      for (std::uint32_t end = 1; end < bits.size(); ++end) {
        if (bits[end] < threshold && (!exact || end < kWindow || bits[end] > threshold - 0.02))
          continue;
        EXPECT_EQ(std::ranges::binary_search(ends, End{0, end}), bits[end] >= threshold) << end;
      }
    });
  }
}

/// The highest score of a run of steps on a diagonal of one text.
int best_run(const SeedScores& scores, std::span<const Letter> text, int diagonal) {
  int score = 0, best = 0;
  for (int s = 0; s < std::ssize(scores.steps()); ++s) {
    const int at = diagonal + 2 * s;
    if (at < 0 || at + 1 >= std::ssize(text) || text[at] >= kBases || text[at + 1] >= kBases)
      continue;
    score = std::max(score + scores.steps()[s][kBases * text[at] + text[at + 1]], 0);
    best = std::max(best, score);
  }
  return best;
}

TEST(Seeds, AreOnJustTheDiagonalsThatReachTheThreshold) {
  const Context context;
  std::size_t total = 0;
  for (unsigned seed = 0; seed < 12; ++seed) {
    std::mt19937 random(seed);
    const CovarianceModel model = ModelMaker(random).make();
    const SeedScores scores(model.profile, 2.5);
    std::vector<std::vector<Letter>> letters;
    std::vector<Text> texts;
    std::set<std::pair<int, int>> expected;
    for (int t = 0; t < 20; ++t) {
      texts.push_back(
          {letters.emplace_back(random_letters(random, random() % (t % 2 ? 6 : 200), true))});
      for (int diagonal = -40; diagonal < std::ssize(letters[t]); ++diagonal) {
        if (best_run(scores, letters[t], diagonal) >= 128) expected.emplace(t, diagonal);
      }
    }
    total += expected.size();
    for_each_isa([&] {
      std::set<std::pair<int, int>> found;
      for (const Seed& one : SeedTexts(texts, model.columns, context).find(scores)) {
        found.emplace(one.text, one.letter + 1 - one.column);
      }
      EXPECT_EQ(found, expected) << seed;
    });
  }
  EXPECT_GT(total, 100);
}

/// The bits of all local alignments of a profile with a text.
double naive_forward(const grammar::Profile& profile, std::span<const Letter> text) {
  const std::size_t columns = profile.columns.size() - 1;
  std::vector<std::vector<double>> m(columns + 1, std::vector<double>(text.size() + 1));
  auto i = m, d = m;
  double sum = 0;
  for (std::size_t k = 1; k <= columns; ++k) {
    const grammar::Profile::Column &before = profile.columns[k - 1], &own = profile.columns[k];
    for (std::size_t p = 1; p <= text.size(); ++p) {
      sum += m[k][p] = own.odds[text[p - 1]] * (1 + m[k - 1][p - 1] * before.match_match +
                                                i[k - 1][p - 1] * before.insert_match +
                                                d[k - 1][p - 1] * before.delete_match);
      i[k][p] = m[k][p - 1] * own.match_insert + i[k][p - 1] * own.insert_insert;
      d[k][p] = m[k - 1][p] * before.match_delete + d[k - 1][p] * before.delete_delete;
    }
  }
  return std::log2(2 * sum / (columns * (columns + 1)));
}

TEST(GappedFilter, PassesASeedByItsForwardScore) {
  const Context context;
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const CovarianceModel model = ModelMaker(random).make();
    const std::vector<Letter> letters = random_letters(random, 1 + random() % 30, false);
    const Text text{letters};
    const auto bits = static_cast<float>(naive_forward(model.profile, letters));
    for_each_isa([&] {
      GappedFilter filter(context);
      filter.use(model.profile);
      for (const float offset : {-0.01F, 0.01F}) {
        std::vector<Seed> seeds(19, {0, text.size() / 2, 1});
        filter.apply({.diagonals = 64, .columns = 64, .min_bits = bits + offset}, {&text, 1},
                     seeds);
        EXPECT_EQ(seeds.size(), offset < 0 ? 19 : 0) << seed;
      }
    });
  }
}

TEST(DropOverlapped, KeepsTheBestAndWhatOnlyTouchesADroppedHit) {
  std::vector<ModelHit> hits = {
      {{0, 10, 5}}, {{8, 20, 7}}, {{18, 30, 9}}, {{30, 40, 1}}, {{0, 40, 2}, 1}};
  drop_overlapped(hits);
  std::vector<float> bits(hits.size());
  std::ranges::transform(hits, bits.begin(), &ModelHit::bits);
  EXPECT_EQ(bits, (std::vector<float>{5, 2, 9, 1}));
}

}  // namespace
}  // namespace gramatrix::models
