#include "search/targets/tuple_stages.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "grammar/base_pairs.hpp"
#include "plan/tuples.hpp"
#include "rna/structure.hpp"
#include "search/source.hpp"
#include "support/assert.hpp"
#include "tuples/folding.hpp"

namespace gramatrix::searching {
namespace {

/// In DNA, only the pairs that can form in nature are shown.
Annotation annotation_of(tuples::Fold fold, std::span<const grammar::Letter> letters,
                         Alphabet alphabet) {
  std::vector<std::uint32_t> partner(letters.size());
  for (const auto& [five, three] : fold.pairs) {
    if (alphabet != Alphabet::Dna || grammar::can_pair(letters[five], letters[three]))
      partner[five] = three;
  }
  return {rna::dot_bracket(partner), std::move(fold.parts)};
}

/// Warns once, when the candidates of all threads become many.
void advise_if_slow(std::atomic<std::uint64_t>& candidates, std::uint64_t more,
                    const Context& context) {
  constexpr std::uint64_t kMany = 5'000;
  const std::uint64_t before = candidates.fetch_add(more);
  if (before >= kMany || before + more < kMany) return;
  context.warn(
      "hits may be too long to unroll the grammar, so each candidate is parsed; a lower --max-len "
      "can be thousands of times faster");
}

class TupleRefiner {
 public:
  TupleRefiner(const plan::TupleSearch& search, const TargetJob& job)
      : search_(search),
        with_structure_(job.with_structure),
        forward_(search.program, tuples::Chart::Mode::Recognise, job.context),
        reverse_(search.program, tuples::Chart::Mode::Recognise, job.context),
        parser_(search.program, tuples::Chart::Mode::BuildForest, job.context),
        folder_(search.program.program.grammar(), job.context) {}

  void refine(std::vector<Hit>& hits) {
    if (!search_.finds_exactly) drop_false_candidates(hits);
    if (!with_structure_) return;
    for (Hit& hit : hits) {
      const std::vector<grammar::Letter> letters = search_.program.codes.encode(hit.text);
      const forests::Parse parse = parser_.parse(letters);
      GRAMATRIX_ASSERT(parse.root != kNone);
      hit.annotation = std::make_shared<Annotation>(
          annotation_of(folder_.fold(parse), letters, search_.program.codes.alphabet));
    }
  }

 private:
  /// One chart decides a text and all its parts. So candidates go by strand and 5' end, the longest
  /// first.
  void drop_false_candidates(std::vector<Hit>& hits) {
    std::vector<std::size_t> order(hits.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t number) {
      const Hit& hit = hits[number];
      const bool is_reverse = hit.strand == Strand::Reverse;
      return std::tuple(is_reverse, hit.record_number, is_reverse ? ~hit.end : hit.start,
                        ~hit.text.size());
    });
    std::vector<bool> is_hit(hits.size());
    for (const std::size_t hit : order) {
      tuples::StringChart& chart = hits[hit].strand == Strand::Reverse ? reverse_ : forward_;
      is_hit[hit] = chart.accepts(search_.program.codes.encode(hits[hit].text));
    }
    std::size_t kept = 0;
    for (std::size_t hit = 0; hit < hits.size(); ++hit) {
      if (is_hit[hit]) std::swap(hits[kept++], hits[hit]);
    }
    hits.resize(kept);
  }

  const plan::TupleSearch& search_;
  bool with_structure_;
  tuples::StringChart forward_;
  tuples::StringChart reverse_;
  tuples::StringChart parser_;
  tuples::Folder folder_;
};

}  // namespace

Stages tuple_stages(const Motif& motif, const TargetJob& job) {
  const plan::TupleSearch& search = motif.grammar->tuple_search(
      {.alphabet = job.alphabet,
       .ambiguous_match = ambiguous_match(job.options.input, motif.grammar->written()),
       .max_length = job.options.max_length},
      job.context);
  Stages stages{motif.name, find_with(search.finder, motif, job)};
  if (search.finds_exactly && !job.with_structure) return stages;
  const auto candidates = std::make_shared<std::atomic<std::uint64_t>>();
  stages.make_refiner = [&search, &job, candidates]() -> Refiner {
    const auto refiner = std::make_shared<TupleRefiner>(search, job);
    return [&search, &job, candidates, refiner](std::vector<Hit>& hits) {
      if (!search.finds_exactly && !job.whole_records)
        advise_if_slow(*candidates, hits.size(), job.context);
      refiner->refine(hits);
    };
  };
  return stages;
}

}  // namespace gramatrix::searching
