#include "models/searcher.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

namespace gramatrix::models {
namespace {

/// A locus is scored within ever wider bands, for as long as it comes near enough to the threshold.
/// Narrow bands cost a hit some bits, but random text loses nearly all.
struct Round {
  float share;        ///< For `BandFinder::bands`.
  double lost_bits;   ///< What a hit may lose to such bands,
  double kept_share;  ///< or the share of the threshold that it keeps, if that is less.
};
constexpr std::array kRounds = {Round{0.35F, 24, 0.25}, Round{0x1p-5F, 22, 0.55},
                                Round{0x1p-9F, 8, 0.85}};
constexpr float kFinalShare = 0x1p-16F;

/// The profile often misplaces a fragment, which narrow bands then lose. So at the end of a record,
/// a locus with this share of the threshold, and this many bits, goes straight to the widest.
constexpr double kFragmentShare = 1.0 / 3, kFragmentBits = 20;

/// A hit is aligned without bands if that takes no more cells than this.
constexpr std::uint64_t kMostUnbandedCells = 1 << 21;

constexpr std::array kGcOfClass = {0.2F, 0.28F, 0.35F, 0.5F, 0.67F};
constexpr std::size_t kGcClasses = kGcOfClass.size();
constexpr std::size_t kEvenClass = 3;

/// By the share of G and C around a letter.
std::size_t gc_class(Text text, std::uint32_t letter) {
  constexpr std::uint32_t kReach = 80;
  constexpr std::array kLimits = {0.24F, 0.32F, 0.39F, 0.64F};
  const Text near =
      text.part(letter - std::min(letter, kReach), std::min(letter + kReach, text.size()));
  if (std::ranges::count(near.letters, kLetters - 1) > kReach / 8) return kEvenClass;
  return std::ranges::upper_bound(kLimits, gc_share(near.letters)) - kLimits.begin();
}

/// The frequencies of bases in `text`, if they are uneven enough to lend a profile a few bits.
std::optional<Frequencies> uneven_frequencies(Text text, std::uint32_t columns) {
  constexpr float kLeastBits = 6;
  Frequencies frequencies = {4, 4, 4, 4};  // So that a short text says little.
  for (const Letter letter : text.letters) {
    if (letter < kBases) ++frequencies[letter];
  }
  const float total = std::reduce(frequencies.begin(), frequencies.end());
  float bits_per_letter = 0;
  for (float& frequency : frequencies) {
    frequency /= total;
    bits_per_letter += frequency * std::log2(kBases * frequency);
  }
  if (bits_per_letter * std::min(columns, text.size()) < kLeastBits) return std::nullopt;
  return frequencies;
}

ModelHit hit_in(const Window& window, ScoredSpan span) {
  span.start += window.from;
  span.end += window.from;
  return {span, 0, window.text};
}

}  // namespace

void drop_overlapped(std::vector<ModelHit>& hits) {
  std::ranges::sort(hits, {}, [](const ModelHit& hit) {
    return std::tuple(hit.model, hit.text, -hit.bits, hit.start, hit.end);
  });
  std::map<std::uint32_t, std::uint32_t> starts_by_end;
  std::size_t kept = 0;
  for (const ModelHit hit : hits) {
    if (kept > 0 && (hits[kept - 1].model != hit.model || hits[kept - 1].text != hit.text)) {
      starts_by_end.clear();
    }
    const auto next = starts_by_end.upper_bound(hit.start);
    if (next != starts_by_end.end() && next->second < hit.end) continue;
    starts_by_end.emplace(hit.end, hit.start);
    hits[kept++] = hit;
  }
  hits.resize(kept);
  std::ranges::sort(hits, {}, [](const ModelHit& hit) {
    return std::tuple(hit.text, hit.start, hit.end, hit.model);
  });
}

Query::Query(const grammar::CovarianceModel& written, double bits, double database_letters)
    : model(written),
      min_bits(bits),
      thresholds(choose_thresholds(model, bits, database_letters)),
      seed_scores(written.profile, thresholds.seed_bits) {}

Worker::Worker(const Context& context)
    : filter_(context), band_finder_(context), scorer_(context), scan_(context) {}

void Worker::filter(const Query& query, std::span<const Text> texts, std::vector<Seed>& seeds) {
  if (seeds.empty()) return;
  const Thresholds& thresholds = query.thresholds;
  filter_.use(query.model.profile());
  const auto weak = std::partition(seeds.begin(), seeds.end(), [&](const Seed& seed) {
    return seed.excess >= thresholds.strong_seed_excess;
  });
  std::vector<Seed> doubtful(weak, seeds.end());
  seeds.erase(weak, seeds.end());
  filter_.apply(thresholds.narrow, texts, doubtful);
  seeds.insert(seeds.end(), doubtful.begin(), doubtful.end());

  // A profile that shares the text's bias scores well by that alone, so the background follows it.
  std::array<std::vector<Seed>, kGcClasses> by_class;
  for (const Seed& seed : seeds) by_class[gc_class(texts[seed.text], seed.letter)].push_back(seed);
  seeds = std::move(by_class[kEvenClass]);
  filter_.apply(thresholds.wide, texts, seeds);
  GappedFilter::Stage biased = thresholds.wide;
  biased.min_bits = thresholds.biased_wide_bits;
  for (std::size_t c = 0; c < kGcClasses; ++c) {
    if (c == kEvenClass || by_class[c].empty()) continue;
    const float gc = kGcOfClass[c];
    filter_.use(query.model.profile(), {(1 - gc) / 2, gc / 2, gc / 2, (1 - gc) / 2});
    filter_.apply(biased, texts, by_class[c]);
    seeds.insert(seeds.end(), by_class[c].begin(), by_class[c].end());
  }
}

void Worker::follow_seeds(const Query& query, std::span<const Text> texts, std::vector<Seed> seeds,
                          std::vector<ModelHit>& hits) {
  filter(query, texts, seeds);
  std::vector<Window> windows;
  windows.reserve(seeds.size());
  for (const Seed& seed : seeds) {
    windows.push_back(
        {seed.text, seed.letter - std::min(seed.letter, query.reach_before(seed.column)),
         std::min(seed.letter + 1 + query.reach_after(seed.column), texts[seed.text].size())});
  }
  merge_windows(windows, 3 * (query.model.longest_hit() + query.slack()) / 2);
  for (const Window& window : windows) search_window(query, texts, window, query.min_bits, hits);
}

// Each round takes the likeliest locus, and leaves the text on each side of it for later rounds.
void Worker::search_window(const Query& query, std::span<const Text> texts, Window window,
                           double min_bits, std::vector<ModelHit>& hits) {
  const LocalModel& model = query.model;
  for (std::vector<Window> pending = {window}; !pending.empty();) {
    window = pending.back();
    pending.pop_back();
    if (window.from >= window.to) continue;
    const Text text = texts[window.text].part(window.from, window.to);
    const std::optional<Frequencies> uneven = uneven_frequencies(text, model.columns());
    if (uneven &&
        band_finder_.find_locus(model, text, *uneven).bits < query.thresholds.biased_locus_bits)
      continue;
    const BandFinder::Locus locus = band_finder_.find_locus(model, text);
    const float least =
        text.cut == Cut::None ? query.thresholds.locus_bits : query.thresholds.cut_locus_bits;
    if (!(locus.bits >= least)) continue;
    const std::optional<ScoredSpan> span = score_locus(model, text, locus.bits, min_bits);
    if (span) {
      hits.push_back(hit_in(window, *span));
      pending.push_back({window.text, window.from, hits.back().start});
      pending.push_back({window.text, hits.back().end, window.to});
    } else if (locus.other_bits >= query.thresholds.locus_bits) {
      const std::uint32_t end = std::max(locus.end, 1U);
      pending.push_back(
          {window.text, window.from, window.from + end - std::min(end, (model.columns() + 1) / 2)});
      pending.push_back({window.text, window.from + end, window.to});
    }
  }
}

std::optional<ScoredSpan> Worker::score_locus(const LocalModel& model, Text text, float locus_bits,
                                              double min_bits) {
  band_finder_.weigh_positions();
  const bool is_likely_fragment =
      text.cut != Cut::None && locus_bits >= std::max(kFragmentShare * min_bits, kFragmentBits);
  for (const Round& round : kRounds) {
    const double bar = std::min(min_bits - round.lost_bits, min_bits * round.kept_share);
    if (bar <= 0 || locus_bits >= min_bits || is_likely_fragment) continue;
    if (!scorer_.best_span(model, text, band_finder_.bands(round.share), bar)) return std::nullopt;
  }
  return scorer_.best_span(model, text, band_finder_.bands(kFinalShare), min_bits);
}

// The scan knows nothing of cuts, so the ends of each record are searched in any case.
void Worker::scan(const Query& query, std::span<const Text> texts, std::vector<ModelHit>& hits) {
  const std::vector<End> ends = scan_.find_ends(query.model, texts, query.min_bits);
  const std::uint32_t longest = query.model.longest_hit();
  std::vector<Window> windows;
  windows.reserve(ends.size());
  for (const End& end : ends) {
    windows.push_back({end.text, end.position - std::min(end.position, longest), end.position});
  }
  for (std::uint32_t t = 0; t < texts.size(); ++t) {
    const std::uint32_t size = texts[t].size();
    if (cuts_start(texts[t].cut)) windows.push_back({t, 0, std::min(size, longest)});
    if (cuts_end(texts[t].cut)) windows.push_back({t, size - std::min(size, longest), size});
  }
  merge_windows(windows, 2 * longest);
  for (const Window& window : windows)
    search_unbanded(query, texts[window.text], window, ends, hits);
}

void Worker::search_unbanded(const Query& query, Text whole, Window window,
                             std::span<const End> ends, std::vector<ModelHit>& hits) {
  for (std::vector<Window> pending = {window}; !pending.empty();) {
    window = pending.back();
    pending.pop_back();
    if (window.from >= window.to) continue;
    const Text text = whole.part(window.from, window.to);
    const auto end = std::ranges::upper_bound(ends, End{window.text, window.from});
    if (text.cut == Cut::None && (end == ends.end() || *end > End{window.text, window.to}))
      continue;
    const std::optional<ScoredSpan> span = scorer_.best_span(
        query.model, text, Scorer::whole_bands(query.model, text), query.min_bits);
    if (!span) continue;
    hits.push_back(hit_in(window, *span));
    pending.push_back({window.text, window.from, hits.back().start});
    pending.push_back({window.text, hits.back().end, window.to});
  }
}

Alignment Worker::align(const LocalModel& model, Text text) {
  const Bands whole = Scorer::whole_bands(model, text);
  if (Inside::cells_for(model, whole) <= kMostUnbandedCells)
    return scorer_.align(model, text, whole);
  band_finder_.find_locus(model, text);
  band_finder_.weigh_positions();
  return scorer_.align(model, text, band_finder_.bands(kFinalShare));
}

Searcher::Searcher(std::vector<Query> queries, bool exhaustive, const Context& context)
    : queries_(std::move(queries)), exhaustive_(exhaustive), context_(context) {
  for (const Query& query : queries_) {
    most_columns_ = std::max(most_columns_, query.model.columns());
    longest_hit_ = std::max(longest_hit_, query.model.longest_hit());
  }
}

void Searcher::for_each(std::size_t count,
                        const std::function<void(std::size_t, Worker&)>& work) const {
  context_.parallel_for(count, [&](std::size_t index) {
    context_.poll();
    std::unique_ptr<Worker> worker;
    if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
      worker = std::move(idle_.back());
      idle_.pop_back();
    }
    if (!worker) worker = std::make_unique<Worker>(context_);
    const kernels::FlushTinyOdds flush;
    work(index, *worker);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(worker));
  });
}

std::vector<ModelHit> Searcher::search(std::span<const Text> texts) const {
  const SeedTexts seed_texts(texts, most_columns_, context_);
  std::vector<std::vector<ModelHit>> by_model(queries_.size());
  for_each(queries_.size(), [&](std::size_t model, Worker& worker) {
    const Query& query = queries_[model];
    worker.follow_seeds(query, texts, seed_texts.find(query.seed_scores), by_model[model]);
    if (exhaustive_) worker.scan(query, texts, by_model[model]);
  });
  std::vector<ModelHit> hits;
  for (std::uint32_t model = 0; model < by_model.size(); ++model) {
    for (ModelHit& hit : by_model[model]) hit.model = model;
    hits.insert(hits.end(), by_model[model].begin(), by_model[model].end());
  }
  drop_overlapped(hits);
  return hits;
}

}  // namespace gramatrix::models
