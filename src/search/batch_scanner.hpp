#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "search/chunker.hpp"
#include "search/hit_sink.hpp"

namespace gramatrix::searching {

/// Scores hits, whose text is filled, and may drop some. Each belongs to one thread.
using Refiner = std::function<void(std::vector<Hit>& hits)>;

/// What becomes of the matches of an engine.
struct HitOptions {
  bool with_text = false;
  bool skip_masked = false;
  std::function<Refiner(const Target& target)> make_refiner;  ///< May be empty.
};

/// One thread's part of the parallel stage: encodes a batch, runs the engine over it, and turns
/// the matches into hits.
class BatchScanner {
 public:
  BatchScanner(const Target& target, const HitOptions& options, const Context& context);

  void scan(const Batch& batch, HitSink& sink);
  std::uint64_t count(const Batch& batch);

 private:
  /// The pieces [first, last) of the batch, searched as one text.
  struct Run {
    std::size_t first;
    std::size_t last;
  };

  void encode();
  void scan_all(const Batch& batch);
  void scan_run(Run run);
  bool needs_filter(Run run) const;
  void take(std::size_t offset, std::span<const strings::Match> matches);
  bool is_masked(std::size_t start, std::size_t end);
  std::string_view text_of(std::size_t start, std::size_t end) const;
  void flush();
  void finish_piece();

  const Target& target_;
  const HitOptions& options_;
  const Context& context_;
  Refiner refine_;
  std::shared_ptr<const Plan> plan_;
  std::unique_ptr<strings::Scanner> scanner_;

  const Batch* batch_ = nullptr;
  HitSink* sink_ = nullptr;  ///< Null when only counting.
  std::uint64_t count_ = 0;

  std::vector<grammar::Letter> letters_;
  std::vector<std::size_t> bounds_;   ///< Where each piece starts in `letters_`, then the end.
  std::vector<std::size_t> offsets_;  ///< Text and tokens: each letter's place in the batch's text.
  std::size_t piece_ = 0;             ///< The piece that `hits_` are in.
  std::size_t unmasked_end_ = 0;
  std::vector<Hit> hits_;
  std::size_t text_bytes_ = 0;
  std::string reversed_;
};

}  // namespace gramatrix::searching
