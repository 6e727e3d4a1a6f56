#include "search/target.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "plan/whole_records.hpp"
#include "search/source.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

/// Engines count positions in 32 bits.
constexpr std::uint64_t kLongestHit = 1 << 30;

std::vector<Strand> strands_to_search(Strands asked, const grammar::Rules& rules, Alphabet alphabet,
                                      const Context& context) {
  if (alphabet != Alphabet::Dna) {
    constexpr std::string_view kAdvice =
        "only DNA has a reverse strand; if this is DNA, use --alphabet dna";
    if (asked == Strands::Reverse) throw InputError(std::string(kAdvice));
    if (asked == Strands::Both) context.warn(kAdvice);
    return {Strand::Forward};
  }
  if (asked == Strands::Reverse) return {Strand::Reverse};
  if (asked == Strands::Forward || (asked == Strands::Auto && rules.defaults.forward_only)) {
    return {Strand::Forward};
  }
  return {Strand::Forward, Strand::Reverse};
}

}  // namespace

Target::Target(const grammar::Rules& rules, Alphabet alphabet, const SearchOptions& options,
               bool whole_records, const Context& context)
    : context_(context),
      strands_(strands_to_search(options.strands, rules, alphabet, context)),
      whole_records_(whole_records),
      min_length_(std::max<std::uint64_t>(options.min_length, 1)) {
  grammars_.push_back(
      grammar::bind_letters(rules, alphabet, ambiguous_match(options.input, rules)));
  if (strands_.back() == Strand::Reverse)
    grammars_.push_back(grammar::reverse_complement(grammars_[0]));
  if (strands_.front() == Strand::Reverse) grammars_.erase(grammars_.begin());

  const grammar::Rules& bound = grammars_[0].rules;
  std::uint64_t longest =
      std::max<std::uint64_t>(grammar::lengths(bound)[bound.start_body()].max, 1);
  if (options.max_length != 0) longest = std::min(longest, options.max_length);
  max_length_ = longest > kLongestHit ? grammar::kUnbounded : static_cast<std::uint32_t>(longest);
}

std::shared_ptr<const Plan> Target::plan_for(std::uint64_t longest, strings::Workload workload,
                                             std::string_view text) {
  const std::uint64_t limit = std::min<std::uint64_t>(max_length_, kLongestHit);
  const std::uint64_t before = plan_ ? plan_->max_length : 0;
  const bool is_long_enough = plan_ && before >= std::min(longest, limit);
  letters_seen_ += text.size();
  workload.letters = std::max(workload.letters, letters_seen_);
  // `band` has to be compiled, which may not pay for a small first file but does for later ones.
  const bool is_outgrown = plan_ && plan_->engine->name() == "layered" &&
                           context_.options().algorithm == "auto" &&
                           workload.letters / 4 > letters_planned_;
  if (is_long_enough && !is_outgrown) return plan_;
  letters_planned_ = workload.letters;

  const auto plan = std::make_shared<Plan>();
  plan->max_length =
      is_long_enough
          ? plan_->max_length
          : static_cast<std::uint32_t>(std::min(std::max(longest, before + before / 4 + 1), limit));
  const auto min_length =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(min_length_, plan->max_length));
  text.remove_prefix(text.size() - std::min(text.size(), strings::Workload::kSampleLetters));
  workload.sample = codes().encode(text);
  workload.whole_tables = !bounded();
  const auto planner = whole_records_ ? plan::whole_record_engine : plan::string_engine;
  plan->engine = planner({grammars_, min_length, plan->max_length}, workload, context_);
  plan->window = choose_window(*plan);
  return plan_ = plan;
}

std::size_t Target::choose_window(const Plan& plan) const {
  constexpr std::uint64_t kStreamingBytes = 96 << 20;
  const std::uint64_t share =
      std::min(kStreamingBytes, context_.memory_limit() / 2) / context_.threads();
  const auto bytes_for = [&](std::size_t starts) {
    return plan.engine->memory_for(starts + plan.max_length - 1);
  };
  // Fewer starts than `max_length` would spend most of the time on overlaps, so only the hard
  // limit brings them so low.
  std::size_t starts = std::max<std::size_t>(1 << 22, plan.max_length);
  const std::uint64_t enough = std::max(share, bytes_for(plan.max_length));
  while (starts > 1 && bytes_for(starts) > std::min(enough, context_.memory_limit()))
    starts -= (starts + 3) / 4;
  return starts + plan.max_length - 1;
}

void Target::require_memory(const Plan& plan, std::uint64_t letters,
                            std::string_view record) const {
  const std::uint64_t bytes =
      plan.engine->memory_for(std::min<std::uint64_t>(letters, plan.window));
  if (bytes <= context_.memory_limit() && (bounded() || letters <= kLongestHit)) return;
  const std::string_view advice = whole_records_ ? "raise it, or try another --algorithm"
                                  : bounded()    ? "raise it, or lower --max-len"
                                                 : "hits of this grammar can be of any length, so "
                                                   "give the longest that you want with --max-len";
  throw LimitError(fmt::format(
      "{} letters of '{}' need {} of memory, and the limit is {} (--max-memory); {}", letters,
      record, format_bytes(bytes), format_bytes(context_.memory_limit()), advice));
}

}  // namespace gramatrix::searching
