#include <fmt/core.h>

#include <algorithm>

#include "assembly/search.hpp"
#include "search/shards.hpp"
#include "search/targets/grammar_target.hpp"

namespace gramatrix::searching {
namespace {

/// Names, spells, derives and formats the candidates in a graph side by side, and passes the hits
/// on in order.
class WalkDelivery {
 public:
  WalkDelivery(const Stages& motif, const TargetJob& job, const WalkSearch& search)
      : motif_(motif), job_(job), search_(search), slices_(job.context.threads()) {}

  void deliver(std::span<const assembly::HitSet> sets) {
    const std::uint64_t most_letters = motif_.make_refiner ? 1 << 13 : 1 << 17;
    for (const assembly::HitSet& set : sets) {
      if (search_.destination.only_counts() && !motif_.make_refiner) {
        count(set.hits);
        continue;
      }
      for (std::uint32_t next = 0; next < set.hits.size();) {
        const std::uint32_t first = next;
        for (std::uint64_t letters = 0; next < set.hits.size() && letters < most_letters; ++next) {
          letters += set.hits[next].length + 16;
        }
        Slice& slice = slices_[filled_++];
        slice.set = &set;
        slice.candidates = {&set.hits[first], next - first};
        if (filled_ == slices_.size()) flush();
      }
    }
    flush();
  }

  std::uint64_t hits() const { return hits_; }
  std::uint64_t hits_with_more_walks() const { return marked_; }

 private:
  /// A few candidates on their way, with the scratch of the thread that prepares them.
  struct Slice {
    const assembly::HitSet* set = nullptr;
    std::span<const assembly::WalkHit> candidates;
    std::vector<Hit> hits;
    std::string names_and_texts;
    std::string formatted;
    Refiner refine;
  };

  template <typename Hits>
  void count(const Hits& hits) {
    hits_ += hits.size();
    for (const auto& hit : hits) marked_ += hit.more_walks ? 1 : 0;
  }

  void flush() {
    job_.context.poll();
    job_.context.parallel_for(filled_, [&](std::size_t i) { prepare(slices_[i]); });
    const Destination& to = search_.destination;
    for (const Slice& slice : std::span(slices_).first(std::exchange(filled_, 0))) {
      count(slice.hits);
      to.writer != nullptr ? to.output->write(slice.formatted) : to.take(slice.hits);
    }
  }

  void prepare(Slice& slice) const {
    if (motif_.make_refiner && !slice.refine) slice.refine = motif_.make_refiner();
    spell(slice);
    if (slice.refine) slice.refine(slice.hits);
    slice.formatted.clear();
    if (const io::HitWriter* writer = search_.destination.writer) {
      writer->append(slice.hits, slice.formatted);
    }
  }

  void spell(Slice& slice) const {
    assembly::WalkSpeller speller(search_.graph);
    std::string& text = slice.names_and_texts;
    std::vector<std::size_t> bounds{0};
    text.clear();
    slice.hits.clear();
    for (const assembly::WalkHit& found : slice.candidates) {
      speller.visit(*slice.set, found);
      speller.append_name(text);
      bounds.push_back(text.size());
      if (job_.with_text || slice.refine) speller.append_text(text);
      bounds.push_back(text.size());
      slice.hits.push_back(
          {.record_number = search_.first_record + assembly::segment_of(found.first),
           .start = found.start,
           .end = found.start + found.length,
           .more_walks = found.more_walks,
           .walk_length = speller.walk_length(),
           .motif = motif_.name});
    }
    // Only now has the text stopped moving.
    const auto part = [&](std::size_t i) {
      return std::string_view(text).substr(bounds[i], bounds[i + 1] - bounds[i]);
    };
    for (std::size_t i = 0; i < slice.hits.size(); ++i) {
      slice.hits[i].record = part(2 * i);
      slice.hits[i].text = part(2 * i + 1);
    }
  }

  const Stages& motif_;
  const TargetJob& job_;
  const WalkSearch& search_;
  std::vector<Slice> slices_;
  std::size_t filled_ = 0;
  std::uint64_t hits_ = 0;
  std::uint64_t marked_ = 0;
};

/// Sets which nodes and letters the hits may start in.
void choose_starts(assembly::Query& query, const EnginePlan& plan, const assembly::Graph& graph) {
  const Strands strands = plan.job.options.strands;
  const bool is_one_sided =
      strands == Strands::Auto && plan.find.spec().rules->defaults.forward_only;
  if (is_one_sided) {
    plan.job.context.warn(
        "the descriptor searches one strand, but an assembler writes each segment on either; "
        "--strand both searches all of the graph");
  }
  query.forward = strands != Strands::Reverse;
  query.reverse = strands != Strands::Forward && !is_one_sided;
  std::tie(query.from, query.to) =
      shard_range(plan.job.options.shard, 2 * graph.segments().bases.size());
}

}  // namespace

std::uint64_t search_walks_with(const EnginePlan& plan, const WalkSearch& search) {
  const SearchOptions& options = plan.job.options;
  const std::uint64_t min_length = plan.find.spec().min_length;
  if (plan.max_length < min_length) return 0;
  assembly::Query query{.grammar = plan.find.forward(),
                        .engine = *plan.engine,
                        .window = plan.window,
                        .min_length = static_cast<std::uint32_t>(min_length),
                        .max_length = plan.max_length,
                        .skip_masked = options.skip_masked,
                        .max_walks = options.max_walks};
  choose_starts(query, plan, search.graph);

  WalkDelivery delivery(plan.motifs[0], plan.job, search);
  const auto take = [&](std::span<assembly::HitSet> sets, double fraction_done) {
    search.progress(fraction_done);
    delivery.deliver(sets);
  };
  assembly::search(search.graph, query, take, plan.job.context);
  if (delivery.hits_with_more_walks() != 0) {
    plan.job.context.warn(fmt::format(
        "{}: between some ends more walks match than --max-walks {} lets through; their hits ({} "
        "in all) are marked mw:i:1 in GAF, and more_walks in FASTA and JSON Lines",
        search.name, options.max_walks, delivery.hits_with_more_walks()));
  }
  return delivery.hits();
}

}  // namespace gramatrix::searching
