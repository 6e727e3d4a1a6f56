#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "gramatrix/hit.hpp"
#include "strings/workload.hpp"

namespace gramatrix::plan {

/// All that the plans of a search depend on, beside its input and how it is run.
struct SearchSpec {
  const grammar::Rules* rules = nullptr;
  Alphabet alphabet = Alphabet::Dna;
  bool ambiguous_match = false;
  std::vector<Strand> strands;
  std::uint64_t min_length = 1;
  std::uint64_t max_length = 0;  ///< 0: as long as the rules allow.
  bool whole_records = false;    ///< Only a match of a whole window counts.

  bool operator==(const SearchSpec&) const = default;
};

/// Grammars bound to an alphabet, and the best engine for them so far. No hit is longer than its
/// record, so short records get a cheap engine even from an unbounded grammar. A longer record, or
/// much more input, brings a new one. Safe to share between threads and jobs.
class SearchPlans {
 public:
  /// Engines count positions in 32 bits.
  static constexpr std::uint64_t kLongestHit = 1 << 30;

  struct Choice {
    std::shared_ptr<const strings::Engine> engine;
    std::uint32_t max_length = 0;  ///< It finds no longer match.
  };

  explicit SearchPlans(SearchSpec spec);

  /// One engine for all `parts`, which have equal strands and letter codes.
  explicit SearchPlans(std::span<const SearchPlans* const> parts);

  const SearchSpec& spec() const { return spec_; }
  std::uint32_t max_length() const { return max_length_; }
  std::uint64_t shortest_match() const { return shortest_match_; }

  /// By `Match::root`: each part on the first strand, then each on the second.
  const std::vector<grammar::LetterGrammar>& grammars() const { return grammars_; }

  /// The grammar that derives a hit's text as it is read on its own strand.
  const grammar::LetterGrammar& forward() const { return forward_ ? *forward_ : grammars_[0]; }

  /// An engine for matches in stretches of up to `longest` letters. The planner samples the end of
  /// `text`, which is about to be searched.
  Choice choose(std::uint64_t longest, strings::Workload workload, std::string_view text,
                const Context& context);

 private:
  SearchSpec spec_;
  std::vector<grammar::LetterGrammar> grammars_;
  std::unique_ptr<grammar::LetterGrammar> forward_;  ///< If `grammars_` lacks it.
  std::uint32_t max_length_ = 0;
  std::uint64_t shortest_match_ = 0;

  std::mutex mutex_;
  Choice choice_;
  std::uint64_t letters_seen_ = 0;
  std::uint64_t letters_planned_ = 0;
};

}  // namespace gramatrix::plan
