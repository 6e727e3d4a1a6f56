#include "search/targets/stages.hpp"

#include "grammar/costs.hpp"
#include "search/annotator.hpp"
#include "search/source.hpp"

namespace gramatrix::searching {

std::shared_ptr<plan::SearchPlans> find_with(const grammar::Rules& rules, const Motif& motif,
                                             const TargetJob& job) {
  return motif.grammar->search_plans(
      {.rules = &rules,
       .alphabet = job.alphabet,
       .ambiguous_match = ambiguous_match(job.options.input, rules),
       .strands = strands_to_search(rules.defaults, job),
       .min_length = std::max<std::uint64_t>(job.options.min_length, 1),
       .max_length = job.options.max_length,
       .whole_records = job.whole_records},
      job.context);
}

Stages stages_of(const Motif& motif, const TargetJob& job) {
  const grammar::Rules& written = motif.grammar->written();
  Stages stages{motif.name, find_with(motif.grammar->relaxed(), motif, job)};
  if (job.with_structure || (job.with_scores && written.uses(grammar::Op::Cost)) ||
      grammar::budgets_need_deriving(written)) {
    stages.make_refiner =
        make_annotators(written, job.alphabet, ambiguous_match(job.options.input, written),
                        job.with_structure, job.context);
  }
  return stages;
}

}  // namespace gramatrix::searching
