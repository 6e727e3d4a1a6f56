#include "plan/search_plans.hpp"

#include <algorithm>

#include "grammar/analysis.hpp"
#include "plan/strings.hpp"
#include "plan/whole_records.hpp"

namespace gramatrix::plan {

SearchPlans::SearchPlans(SearchSpec spec) : spec_(std::move(spec)) {
  grammars_.push_back(grammar::bind_letters(*spec_.rules, spec_.alphabet, spec_.ambiguous_match));
  if (spec_.strands.back() == Strand::Reverse) {
    grammars_.push_back(grammar::reverse_complement(grammars_[0]));
  }
  if (spec_.strands.front() == Strand::Reverse) {
    forward_ = std::make_unique<grammar::LetterGrammar>(std::move(grammars_[0]));
    grammars_.erase(grammars_.begin());
  }
  const grammar::Rules& bound = grammars_[0].rules;
  const grammar::Lengths lengths = grammar::lengths(bound)[bound.start_body()];
  std::uint64_t longest = std::max<std::uint64_t>(lengths.max, 1);
  if (spec_.max_length != 0) longest = std::min(longest, spec_.max_length);
  max_length_ = longest > kLongestHit ? grammar::kUnbounded : static_cast<std::uint32_t>(longest);
  shortest_match_ = std::max(spec_.min_length, lengths.min);
}

SearchPlans::SearchPlans(std::span<const SearchPlans* const> parts)
    : spec_(parts[0]->spec_), shortest_match_(parts[0]->shortest_match_) {
  for (std::size_t strand = 0; strand < spec_.strands.size(); ++strand) {
    for (const SearchPlans* part : parts) grammars_.push_back(part->grammars_[strand]);
  }
  for (const SearchPlans* part : parts) {
    max_length_ = std::max(max_length_, part->max_length_);
    shortest_match_ = std::min(shortest_match_, part->shortest_match_);
  }
}

SearchPlans::Choice SearchPlans::choose(std::uint64_t longest, strings::Workload workload,
                                        std::string_view text, const Context& context) {
  const std::scoped_lock lock(mutex_);
  const std::uint64_t limit = std::min<std::uint64_t>(max_length_, kLongestHit);
  const std::uint64_t before = choice_.max_length;
  const bool is_long_enough = choice_.engine && before >= std::min(longest, limit);
  letters_seen_ += text.size();
  workload.letters = std::max(workload.letters, letters_seen_);
  // `band` has to be compiled, which may not pay for a small first input but does for later ones.
  const bool is_outgrown = choice_.engine && choice_.engine->name() == "layered" &&
                           context.options().algorithm == "auto" &&
                           workload.letters / 4 > letters_planned_;
  if (is_long_enough && !is_outgrown) return choice_;

  const auto max_length = static_cast<std::uint32_t>(
      is_long_enough ? before : std::min(std::max(longest, before + before / 4 + 1), limit));
  const auto min_length =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(spec_.min_length, max_length));
  text.remove_prefix(text.size() - std::min(text.size(), strings::Workload::kSampleLetters));
  workload.sample = grammars_[0].codes.encode(text);
  workload.whole_tables = max_length_ == grammar::kUnbounded;
  const auto planner = spec_.whole_records ? whole_record_engine : string_engine;
  choice_ = {planner({grammars_, min_length, max_length}, workload, context), max_length};
  if (choice_.engine->takes_any_length()) choice_.max_length = static_cast<std::uint32_t>(limit);
  letters_planned_ = workload.letters;
  return choice_;
}

}  // namespace gramatrix::plan
