#include "search/targets/descriptor_target.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "gramatrix/error.hpp"
#include "motifs/score_flow.hpp"
#include "motifs/span_finder.hpp"
#include "plan/descriptors.hpp"
#include "search/source.hpp"
#include "search/targets/descriptor_structure.hpp"
#include "search/targets/grammar_target.hpp"
#include "search/targets/n_runs.hpp"

namespace gramatrix::searching {
namespace {

using grammar::Descriptor;

const Descriptor& descriptor_in(const Motif& motif) {
  return *grammar::descriptor_of(motif.grammar->written());
}

motifs::MotifOptions motif_options(const Motif& motif, const TargetJob& job, bool only_spans) {
  const auto length = [](std::uint64_t letters) {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(letters, grammar::kUnbounded));
  };
  return {.min_length = length(job.options.min_length),
          .max_length =
              job.options.max_length == 0 ? grammar::kUnbounded : length(job.options.max_length),
          .ambiguous_match = ambiguous_match(job.options.input, motif.grammar->written()),
          .only_spans = only_spans};
}

std::vector<bool> reverse_flags(const std::vector<Strand>& strands) {
  std::vector<bool> flags;
  flags.reserve(strands.size());
  for (const Strand strand : strands) flags.push_back(strand == Strand::Reverse);
  return flags;
}

/// Keeps the candidates that some placement fills. Each has its text, as read on its strand.
Refiner placement_refiner(const DescriptorSearch& search) {
  auto finder =
      std::make_shared<motifs::SpanFinder>(search.motif, std::vector{false}, search.job.context);
  return [&search, finder = std::move(finder)](std::vector<Hit>& hits) {
    std::vector<Hit> kept;
    for (Hit& hit : hits) {
      const auto length = static_cast<int>(hit.text.size());
      finder->start(hit.text);
      finder->find({{{0, length}, {0, 0}, {length, length}}, hit.record},
                   [&](const motifs::SpanFinder::Span& span) {
                     search.complete(kept.emplace_back(hit), span.score, span.placement);
                   });
    }
    hits = std::move(kept);
  };
}

class DescriptorTarget final : public Target {
 public:
  DescriptorTarget(const Motif& motif, const TargetJob& job)
      : motif_(motif),
        job_(job),
        descriptor_(descriptor_in(motif)),
        writes_rows_(job.format == HitFormat::RnaMotif),
        search_(motif, job, !writes_rows_ && !descriptor_.score && !job.with_structure) {
    const motifs::Range lengths = search_.motif.lengths();
    shape_.min_length = lengths.min;
    shape_.max_length = std::max(lengths.max, 1);
    if (descriptor_.score) {
      const motifs::ScoreMachine machine(search_.motif, job.context);
      depends_on_order_ = motifs::depends_on_order(*descriptor_.score, machine.values());
    }
    shape_.in_order = writes_rows_ || depends_on_order_ ||
                      (descriptor_.score && motifs::reads_record_length(*descriptor_.score));
    // With a flank, a shard holds whole records.
    shape_.flank =
        std::max({search_.motif.flank(), static_cast<int>(search_.n_run), shape_.in_order ? 1 : 0});
    validate();
  }

  std::shared_ptr<const Plan> plan_for(const Outlook& outlook) override {
    if (!grammar_target_ && !placement_plan_) choose(outlook);
    return grammar_target_ ? grammar_target_->plan_for(outlook) : placement_plan_;
  }

  std::uint64_t search_in_order(io::RecordReader& records, std::uint64_t first_record,
                                Destination destination) override {
    plan::require_placements(descriptor_, job_.context);
    return search_placements_in_order(search_, records, first_record, destination, has_header_);
  }

  std::uint64_t search_walks(const WalkSearch& search) override {
    if (search_.motif.flank() != 0 || shape_.in_order) {
      throw InputError(fmt::format(
          "{}: a walk has no letters beside it and no place in an order, so an assembly graph "
          "takes no ctx, strict, SLEN, loc, HOLD, variable kept from hit to hit, or --format "
          "rnamotif",
          search.name));
    }
    if (!grammar_target_) use_grammar();
    return grammar_target_->search_walks(search);
  }

 private:
  void validate() const {
    const SearchOptions& options = job_.options;
    const grammar::Rules& rules = motif_.grammar->written();
    const auto refuse_if = [&](bool condition, std::string_view reason) {
      if (condition) throw InputError(fmt::format("{}: {}", descriptor_.file, reason));
    };
    refuse_if(
        (shape_.in_order || !descriptor_.beyond_grammars.empty()) && job_.alphabet != Alphabet::Dna,
        "this takes only --alphabet dna");
    refuse_if(
        depends_on_order_ && options.shard.count > 1,
        "the score section carries values from hit to hit, so it cannot be used with --shard");
    refuse_if(descriptor_.score && rules.rules[rules.start].max_cost != grammar::kInfiniteCost,
              "a descriptor has no costs; let its score section REJECT what you do not want");
    refuse_if(
        writes_rows_ && (options.select != Select::All || job_.with_structure || options.on_record),
        "--format rnamotif lists every placement, so it goes without --select and --report");
  }

  void choose(const Outlook& outlook) {
    if (job_.alphabet != Alphabet::Dna) return use_grammar();
    const plan::DescriptorWork work{outlook.letters * search_.strands.size(),
                                    outlook.longest_record, job_.with_structure};
    try {
      if (!plan::prefers_placements(search_.motif, work, job_.context)) return use_grammar();
    } catch (const LimitError&) {
      // The grammar is larger than it seemed.
      if (plan::asks_for_an_engine(job_.context)) throw;
    }
    placement_plan_ = make_placement_plan(search_);
  }

  /// If the grammar has too many words, the elements are placed in each of its matches.
  void use_grammar() {
    expanded_ = {&grammar_.emplace(descriptor_.to_rules(descriptor_)), motif_.name};
    Stages stages = stages_of(expanded_, job_);
    if (!descriptor_.beyond_grammars.empty()) {
      stages.make_refiner = [this] { return placement_refiner(search_); };
    }
    grammar_target_ = make_grammar_target({std::move(stages)}, job_);
  }

  const Motif& motif_;
  const TargetJob& job_;
  const Descriptor& descriptor_;
  bool writes_rows_;
  DescriptorSearch search_;
  bool depends_on_order_ = false;
  bool has_header_ = false;
  std::shared_ptr<const Plan> placement_plan_;
  std::optional<plan::CompiledGrammar> grammar_;
  Motif expanded_;
  std::unique_ptr<Target> grammar_target_;
};

}  // namespace

DescriptorSearch::DescriptorSearch(const Motif& searched, const TargetJob& job, bool only_spans)
    : job(job),
      name(searched.name),
      motif(descriptor_in(searched), motif_options(searched, job, only_spans)),
      strands(reverse_flags(strands_to_search(searched.grammar->written().defaults, job))),
      higher_is_better(motif.descriptor().score &&
                       !motifs::is_energy_score(*motif.descriptor().score)),
      n_run(skipped_n_run(searched.grammar->written().defaults, job)) {}

bool DescriptorSearch::skips(std::string_view piece, std::size_t start, std::size_t end) const {
  const auto is_masked = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  return (job.options.skip_masked && std::any_of(&piece[start], piece.data() + end, is_masked)) ||
         (n_run != 0 && meets_n_run(piece, start, end, n_run));
}

void DescriptorSearch::complete(Hit& hit, double score, const motifs::Placement& placement) const {
  hit.motif = name;
  // To the places that RNAMotif prints, which hides the noise of its single precision.
  constexpr double kScale = 1000;
  if (motif.descriptor().score) {
    set_score(hit, std::isfinite(score) ? std::round(score * kScale) / kScale + 0.0 : 0,
              higher_is_better);
  }
  if (job.with_structure) {
    hit.annotation = std::make_shared<Annotation>(annotation_of(motif, placement));
  }
}

std::unique_ptr<Target> make_descriptor_target(const Motif& motif, const TargetJob& job) {
  return std::make_unique<DescriptorTarget>(motif, job);
}

}  // namespace gramatrix::searching
