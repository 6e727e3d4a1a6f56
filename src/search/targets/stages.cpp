#include "search/targets/stages.hpp"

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
  const grammar::Rules& relaxed = motif.grammar->relaxed();
  const plan::CompiledGrammar::Costs& costs = motif.grammar->costs();
  const bool is_exact = !costs.budgets_need_deriving;
  Stages stages{motif.name, find_with(relaxed, motif, job)};
  if (!is_exact || job.with_structure || (job.with_scores && costs.are_used)) {
    // Building whole budgets in reorders derivations of equal cost. Structures have always followed
    // that order, and users' results must not change.
    const grammar::Rules& rules = is_exact && job.with_structure ? relaxed : written;
    stages.make_refiner = make_annotators(
        *motif.grammar, rules,
        {job.alphabet, ambiguous_match(job.options.input, rules), job.with_structure}, job.context);
  }
  return stages;
}

}  // namespace gramatrix::searching
