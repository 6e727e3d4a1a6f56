#include "search/target.hpp"

#include <algorithm>

#include "gramatrix/error.hpp"
#include "grammar/tuple_rules.hpp"
#include "search/targets/descriptor_target.hpp"
#include "search/targets/grammar_target.hpp"
#include "search/targets/merged_target.hpp"
#include "search/targets/model_target.hpp"
#include "search/targets/tuple_stages.hpp"

namespace gramatrix::searching {
namespace {

class HitCounter final : public HitSink {
 public:
  void take(std::span<const Hit> hits) override { count += hits.size(); }

  std::uint64_t count = 0;
};

/// The target of a grammar that says more than its expression tree.
std::unique_ptr<Target> refined_target(const Motif& motif, const TargetJob& job) {
  if (grammar::tuple_rules_of(motif.grammar->written()) != nullptr)
    return make_grammar_target({tuple_stages(motif, job)}, job);
  if (grammar::descriptor_of(motif.grammar->written())) return make_descriptor_target(motif, job);
  using Models = std::shared_ptr<const grammar::CovarianceModels>;
  return make_model_target(*std::get<Models>(motif.grammar->written().refinement), job);
}

}  // namespace

std::uint64_t BatchScanner::count(const Batch& batch) {
  HitCounter counter;
  scan(batch, counter);
  return counter.count;
}

void end_piece(const Batch& batch, std::size_t piece, HitSink& sink) {
  const Piece& ended = batch.pieces[piece];
  if (ended.ends_record) {
    sink.end_record({batch.name_of(piece), ended.record_length, ended.circular});
  }
}

std::unique_ptr<Target> make_target(std::span<const Motif> motifs, const TargetJob& job) {
  std::vector<std::unique_ptr<Target>> targets;
  std::vector<Stages> sharing;  // Neighbours only, so that equal spans keep the grammars' order.
  const auto close_group = [&] {
    if (!sharing.empty()) targets.push_back(make_grammar_target(std::exchange(sharing, {}), job));
  };
  for (const Motif& motif : motifs) {
    if (job.format == HitFormat::RnaMotif && !grammar::descriptor_of(motif.grammar->written())) {
      throw InputError("--format rnamotif is for RNAMotif descriptors and dot-bracket files");
    }
    if (motif.grammar->written().refinement.index() != 0) {
      close_group();
      targets.push_back(refined_target(motif, job));
      continue;
    }
    Stages stages = stages_of(motif, job);
    if (!sharing.empty() && !may_share_engine(sharing, stages, job)) close_group();
    sharing.push_back(std::move(stages));
  }
  close_group();
  return targets.size() == 1 ? std::move(targets[0]) : merge_targets(std::move(targets), job);
}

std::vector<Strand> strands_to_search(const grammar::SearchDefaults& defaults,
                                      const TargetJob& job) {
  const Strands asked = job.on_walks ? Strands::Forward : job.options.strands;
  if (job.alphabet != Alphabet::Dna) {
    constexpr std::string_view kAdvice =
        "only DNA has a reverse strand; if this is DNA, use --alphabet dna";
    if (asked == Strands::Reverse) throw InputError(std::string(kAdvice));
    if (asked == Strands::Both) job.context.warn(kAdvice);
    return {Strand::Forward};
  }
  if (asked == Strands::Reverse) return {Strand::Reverse};
  if (asked == Strands::Forward || (asked == Strands::Auto && defaults.forward_only)) {
    return {Strand::Forward};
  }
  return {Strand::Forward, Strand::Reverse};
}

}  // namespace gramatrix::searching
