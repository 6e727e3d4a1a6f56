#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "models/gapped_filter.hpp"
#include "models/scan.hpp"
#include "models/scorer.hpp"
#include "models/seeds.hpp"
#include "models/thresholds.hpp"

/// A search narrows the text down in stages, each dearer than the last and run on less:
///
/// 1. `SeedTexts`: stretches that match the model's profile without a gap.
/// 2. `GappedFilter`: the profile's odds around each seed, in a narrow band and then a wide one.
/// 3. `BandFinder`: the profile's odds from end to end, and where each column probably lies.
/// 4. `Scorer`: the model's own score within those bands, narrow and then wide.
///
/// The first three know nothing of base pairs, so they are heuristic. An exhaustive search also
/// runs `Scan`, and gives the windows that it finds to `Scorer` with no bands at all.
namespace gramatrix::models {

struct ModelHit : ScoredSpan {
  std::uint32_t model = 0;
  std::uint32_t text = 0;
};

/// Best first, drops each hit that overlaps a kept one of its model and text. Leaves the others in
/// the order of their texts, starts and ends.
void drop_overlapped(std::vector<ModelHit>& hits);

/// A model, ready to be searched for.
struct Query {
  Query(const grammar::CovarianceModel& written, double bits, double database_letters);

  LocalModel model;
  double min_bits;
  Thresholds thresholds;
  SeedScores seed_scores;

  /// The letters that a hit may have before and after that of a seed.
  std::uint32_t reach_before(std::uint32_t column) const { return column - 1 + slack(); }
  std::uint32_t reach_after(std::uint32_t column) const {
    return model.columns() - column + slack();
  }
  std::uint32_t slack() const { return model.longest_hit() - model.columns(); }
};

/// The stages after the first, with one thread's scratch memory.
class Worker {
 public:
  explicit Worker(const Context& context);

  /// Drops the seeds that fail the gapped filters.
  void filter(const Query& query, std::span<const Text> texts, std::vector<Seed>& seeds);

  /// Adds the hits around `seeds`. They may overlap, and lack their `model`.
  void follow_seeds(const Query& query, std::span<const Text> texts, std::vector<Seed> seeds,
                    std::vector<ModelHit>& hits);
  /// Likewise for all that the exhaustive scan finds.
  void scan(const Query& query, std::span<const Text> texts, std::vector<ModelHit>& hits);
  /// Likewise for a window that has passed the filters.
  void search_window(const Query& query, std::span<const Text> texts, Window window,
                     double min_bits, std::vector<ModelHit>& hits);

  /// For the text of a hit.
  Alignment align(const LocalModel& model, Text text);

 private:
  std::optional<ScoredSpan> score_locus(const LocalModel& model, Text text, float locus_bits,
                                        double min_bits);
  void search_unbanded(const Query& query, Text text, Window window, std::span<const End> ends,
                       std::vector<ModelHit>& hits);

  GappedFilter filter_;
  BandFinder band_finder_;
  Scorer scorer_;
  Scan scan_;
};

/// Searches texts for many models at once. Threads may share it.
class Searcher {
 public:
  Searcher(std::vector<Query> queries, bool exhaustive, const Context& context);

  const std::vector<Query>& queries() const { return queries_; }
  bool exhaustive() const { return exhaustive_; }
  std::uint32_t most_columns() const { return most_columns_; }
  std::uint32_t longest_hit() const { return longest_hit_; }

  /// As `drop_overlapped` leaves them. The models are shared out among idle threads.
  std::vector<ModelHit> search(std::span<const Text> texts) const;

  /// Calls `work` for each number below `count`, in parallel, each time with a worker of its own.
  void for_each(std::size_t count, const std::function<void(std::size_t, Worker&)>& work) const;

 private:
  std::vector<Query> queries_;
  bool exhaustive_;
  const Context& context_;
  std::uint32_t most_columns_ = 0;
  std::uint32_t longest_hit_ = 0;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Worker>> idle_;
};

}  // namespace gramatrix::models
