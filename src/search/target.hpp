#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "gramatrix/search.hpp"
#include "plan/strings.hpp"

namespace gramatrix::searching {

/// An engine, and how to cut text for it.
struct Plan {
  std::unique_ptr<strings::Engine> engine;
  std::uint32_t max_length = 0;
  std::size_t window = 0;  ///< The most letters to give it at once; at least `max_length`.
};

/// What a search looks for in one alphabet: a grammar for each strand, and the lengths of hits.
class Target {
 public:
  /// With `whole_records`, a hit is a whole record, as for `check`.
  Target(const grammar::Rules& rules, Alphabet alphabet, const SearchOptions& options,
         bool whole_records, const Context& context);

  /// In the order of `Match::root`.
  const std::vector<grammar::LetterGrammar>& grammars() const { return grammars_; }
  Strand strand_of(std::uint32_t root) const { return strands_[root]; }
  const grammar::LetterCodes& codes() const { return grammars_[0].codes; }

  bool whole_records() const { return whole_records_; }
  std::uint64_t min_length() const { return min_length_; }
  std::uint32_t max_length() const { return max_length_; }
  bool bounded() const { return max_length_ != grammar::kUnbounded; }

  /// A plan for hits in stretches of up to `longest` letters. No hit is longer than its record, so
  /// short records get a cheap plan even from an unbounded grammar; a longer one gets a new plan.
  /// The planner samples the end of `text`. For one thread at a time.
  std::shared_ptr<const Plan> plan_for(std::uint64_t longest, strings::Workload workload,
                                       std::string_view text = {});

  /// Throws a LimitError, with advice, unless `plan` can search `letters` letters of `record`.
  void require_memory(const Plan& plan, std::uint64_t letters, std::string_view record) const;

 private:
  std::size_t choose_window(const Plan& plan) const;

  const Context& context_;
  std::vector<grammar::LetterGrammar> grammars_;
  std::vector<Strand> strands_;
  bool whole_records_;
  std::uint64_t min_length_;
  std::uint32_t max_length_;
  std::shared_ptr<const Plan> plan_;
  std::uint64_t letters_seen_ = 0;
  std::uint64_t letters_planned_ = 0;
};

}  // namespace gramatrix::searching
