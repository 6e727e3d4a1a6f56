#include "search/targets/grammar_target.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "search/targets/grammar_scanner.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

std::shared_ptr<plan::SearchPlans> shared_find(std::span<const Stages> motifs) {
  if (motifs.size() == 1) return motifs[0].find;
  std::vector<const plan::SearchPlans*> parts;
  for (const Stages& motif : motifs) parts.push_back(motif.find.get());
  return std::make_shared<plan::SearchPlans>(parts);
}

/// A device needs much text at once, and its engines fit their launches to the memory themselves.
bool runs_on_device(const TargetJob& job) { return job.context.options().backend != "cpu"; }

class GrammarTarget final : public Target {
 public:
  GrammarTarget(std::vector<Stages> motifs, const TargetJob& job)
      : motifs_(std::move(motifs)), find_(shared_find(motifs_)), job_(job) {
    shape_.min_length = find_->shortest_match();
    shape_.max_length = find_->max_length();
    shape_.flank = skipped_n_run(*find_, job);
    if (runs_on_device(job)) {
      const std::uint64_t share = job.context.memory_limit() / 32 / job.context.threads();
      shape_.batch_bytes = std::clamp<std::size_t>(share, shape_.batch_bytes, 1 << 23);
    }
  }

  std::shared_ptr<const Plan> plan_for(const Outlook& outlook) override {
    plan::SearchPlans::Choice choice = find_->choose(
        outlook.longest_hit, {outlook.letters, outlook.longest_record}, outlook.text, job_.context);
    if (!plan_ || plan_->engine != choice.engine) {
      plan_ = std::make_shared<EnginePlan>(motifs_, *find_, std::move(choice), job_);
    }
    require_memory(outlook);
    return plan_;
  }

  bool may_cut_at(std::string_view text) const override {
    return !plan_->engine->may_span(find_->grammars()[0].codes.encode(text));
  }

  std::uint64_t search_walks(const WalkSearch& search) override {
    const std::optional<std::uint64_t> longest_walk = search.graph.longest_walk();
    if (!longest_walk && !bounded()) {
      throw LimitError(fmt::format(
          "{}: the graph has a cycle and hits of this grammar can be of any length, so give the "
          "longest that you want with --max-len",
          search.name));
    }
    const std::uint64_t letters = 2 * search.graph.segments().bases.size();
    const auto longest = std::max<std::uint64_t>(longest_walk.value_or(letters + max_length()), 1);
    plan_for({longest, longest, search.name, letters, longest});
    return search_walks_with(*plan_, search);
  }

 private:
  void require_memory(const Outlook& outlook) const {
    const std::uint64_t letters = outlook.longest_piece;
    const std::uint64_t limit = job_.context.memory_limit();
    const std::uint64_t bytes =
        plan_->engine->memory_for(std::min<std::uint64_t>(letters, plan_->window));
    if (bytes <= limit && (bounded() || letters <= plan::SearchPlans::kLongestHit)) return;
    const std::string_view advice = job_.whole_records ? "raise it, or try another --algorithm"
                                    : bounded()        ? "raise it, or lower --max-len"
                                                : "hits of this grammar can be of any length, so "
                                                  "give the longest that you want with --max-len";
    throw LimitError(
        fmt::format("{} letters of '{}' need {} of memory, and the limit is {} (--max-memory); {}",
                    letters, outlook.record, format_bytes(bytes), format_bytes(limit), advice));
  }

  std::vector<Stages> motifs_;
  std::shared_ptr<plan::SearchPlans> find_;
  const TargetJob& job_;
  std::shared_ptr<const EnginePlan> plan_;
};

}  // namespace

std::unique_ptr<Target> make_grammar_target(std::vector<Stages> motifs, const TargetJob& job) {
  return std::make_unique<GrammarTarget>(std::move(motifs), job);
}

bool may_share_engine(std::span<const Stages> motifs, const Stages& next, const TargetJob& job) {
  // A long motif may need an engine of its own kind, and a very large circuit leaves the cache.
  constexpr std::uint32_t kLongestShared = 256;
  constexpr std::size_t kMostShared = 256;
  const plan::SearchPlans& one = *motifs[0].find;
  const plan::SearchPlans& other = *next.find;
  // The letter codes of text and tokens come from each grammar's own terminals.
  return (job.alphabet == Alphabet::Dna || job.alphabet == Alphabet::Protein) && !job.on_walks &&
         motifs.size() < kMostShared &&
         std::max(one.max_length(), other.max_length()) <= kLongestShared &&
         one.spec().strands == other.spec().strands &&
         one.spec().ambiguous_match == other.spec().ambiguous_match &&
         skipped_n_run(one, job) == skipped_n_run(other, job);
}

EnginePlan::EnginePlan(std::span<const Stages> motifs, const plan::SearchPlans& find,
                       plan::SearchPlans::Choice choice, const TargetJob& job)
    : motifs(motifs),
      find(find),
      job(job),
      engine(std::move(choice.engine)),
      max_length(choice.max_length),
      window(choose_window()) {}

std::unique_ptr<BatchScanner> EnginePlan::scanner() const {
  return std::make_unique<GrammarScanner>(*this);
}

std::uint64_t EnginePlan::memory_for(BatchSize batch) const {
  const std::size_t letters = engine->prefers_joined_records() ? batch.text : batch.longest;
  return engine->memory_for(std::min(letters, window));
}

std::size_t EnginePlan::choose_window() const {
  constexpr std::uint64_t kStreamingBytes = 96 << 20;
  const std::uint64_t limit = job.context.memory_limit();
  const std::uint64_t share =
      runs_on_device(job) ? limit : std::min(kStreamingBytes, limit / 2) / job.context.threads();
  const auto bytes_for = [&](std::size_t starts) {
    return engine->memory_for(starts + max_length - 1);
  };
  // Fewer starts than `max_length` would spend most of the time on overlaps, so only the hard
  // limit brings them so low.
  std::size_t starts = std::max<std::size_t>(1 << 22, max_length);
  const std::uint64_t enough = std::max(share, bytes_for(max_length));
  while (starts > 1 && bytes_for(starts) > std::min(enough, limit)) starts -= (starts + 3) / 4;
  return starts + max_length - 1;
}

}  // namespace gramatrix::searching
