#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "search/targets/grammar_target.hpp"
#include "strings/base_reader.hpp"

namespace gramatrix::searching {

/// The length from which hits keep out of a run of N, or 0.
std::uint32_t skipped_n_run(const plan::SearchPlans& find, const TargetJob& job);

/// Encodes a batch, runs the engine over it, and hands the candidates to their refiners.
class GrammarScanner final : public BatchScanner {
 public:
  explicit GrammarScanner(const EnginePlan& plan);

  void scan(const Batch& batch, HitSink& sink) override;
  std::uint64_t count(const Batch& batch) override;

 private:
  /// The pieces [first, last) of the batch, searched as one text.
  struct Run {
    std::size_t first;
    std::size_t last;
  };

  /// A motif's refiner, and the candidates that wait for it.
  struct Queue {
    Refiner refine;
    std::vector<Hit> hits;
  };

  void encode();
  void scan_all(const Batch& batch);
  void scan_run(Run run);
  template <typename Scanner, typename Window>
  void scan_window(Scanner& scanner, Window window, std::size_t offset, bool only_count);
  bool needs_filter(Run run) const;
  void take(std::size_t offset, std::span<const strings::Match> matches);
  void add_hit(std::size_t start, const strings::Match& match);
  bool is_masked(std::size_t start, std::size_t end);
  bool meets_n_run(std::size_t start, std::size_t end) const;
  std::string_view text_of(std::size_t start, std::size_t end) const;
  void derive();
  void flush();
  void finish_piece();

  const EnginePlan& plan_;
  const grammar::LetterCodes& codes_;
  std::unique_ptr<strings::Scanner> scanner_;
  strings::BaseReader* base_reader_;  ///< The scanner, if it takes the text as it is.
  std::vector<Queue> queues_;         ///< By motif. Empty if none has a refiner.
  std::uint32_t n_run_;
  bool skips_letters_;

  const Batch* batch_ = nullptr;
  HitSink* sink_ = nullptr;  ///< Null when only counting.
  std::uint64_t count_ = 0;
  std::vector<grammar::Letter> letters_;
  std::vector<std::size_t> bounds_;   ///< Where each piece starts in `letters_`, then the end.
  std::vector<std::size_t> offsets_;  ///< Text and tokens: each letter's place in the batch's text.

  std::size_t piece_ = 0;  ///< The piece that `hits_` are in.
  std::size_t unmasked_end_ = 0;
  std::vector<Hit> hits_;
  std::vector<std::uint32_t> motifs_;  ///< Of `hits_`, until they are derived.
  std::size_t text_bytes_ = 0;
  std::string reversed_;
};

}  // namespace gramatrix::searching
