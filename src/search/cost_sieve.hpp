#pragma once

#include <memory>
#include <span>
#include <vector>

#include "gramatrix/hit.hpp"
#include "strings/engine.hpp"

namespace gramatrix::searching {

/// Scores many hits at once, without deriving them: their texts are joined, and searched with the
/// grammar under a budget of 0, then 1, and so on. Each budget must be compiled, so the sieve takes
/// on another only once the hits left to it have cost about as much to derive. One for each thread.
///
/// The deriver gives the same scores, but on motifs with mismatches and tens of thousands of hits
/// the search then takes twice as long. The `weights` benchmarks have such a motif.
class CostSieve {
 public:
  /// Whether all costs are whole and none is negative, as the sieve needs.
  static bool takes(const grammar::Rules& rules);

  /// Both must outlive the sieve.
  CostSieve(const grammar::LetterGrammar& grammar, const Context& context)
      : grammar_(grammar), context_(context) {}

  /// Sets the scores that it can, and returns the other hits.
  std::vector<Hit*> sift(std::span<Hit> hits);

 private:
  struct Level {
    std::unique_ptr<strings::Engine> engine;
    std::unique_ptr<strings::Scanner> scanner;
  };

  bool add_level(std::span<Hit* const> pending);
  void sift_with(std::uint32_t budget, std::vector<Hit*>& pending);

  /// Deriving this many hits takes about as long as compiling their grammar.
  static constexpr double kHitsPerCompilation = 600;

  const grammar::LetterGrammar& grammar_;
  const Context& context_;
  std::vector<Level> levels_;  ///< By budget.
  std::size_t max_length_ = 0;
  double hits_until_next_level_ = kHitsPerCompilation;
  bool is_full_ = false;
};

}  // namespace gramatrix::searching
