#include "search/graph_search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembly/best.hpp"
#include "assembly/search.hpp"
#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "io/assembly/readers.hpp"
#include "search/shards.hpp"
#include "search/walk_delivery.hpp"

namespace gramatrix::searching {
namespace {

void check_graph_options(OpenSource& source, const SearchOptions& options) {
  const auto refuse_if = [&](bool condition, std::string_view reason) {
    if (condition) throw InputError(fmt::format("{}: {}", source.input().name(), reason));
  };
  refuse_if(source.alphabet() != Alphabet::Dna,
            "an assembly graph holds DNA, so it takes no other --alphabet, and each terminal of "
            "the grammar must be a nucleotide code");
  refuse_if(options.circular,
            "--circular does not apply to an assembly graph, whose links state its cycles");
  refuse_if(options.select == Select::Longest,
            "--select longest does not apply to an assembly graph, where a hit may lie inside "
            "another on one walk and not on the next; use --select best");
  refuse_if(options.select == Select::Best && options.shard.count > 1,
            "--select best needs the whole assembly graph, so it cannot be used with --shard");
  refuse_if(options.max_walks == 0, "--max-walks must be at least 1");
}

std::uint64_t shortest_hit(const Target& target) {
  const grammar::Rules& rules = target.grammars()[0].rules;
  return std::max(target.min_length(), grammar::lengths(rules)[rules.start_body()].min);
}

/// Sets which nodes and letters the hits may start in.
void choose_starts(assembly::Query& query, const assembly::Graph& graph, const GraphJob& job) {
  const Strands strands = job.options.strands;
  const bool is_one_sided = strands == Strands::Auto && job.rules.defaults.forward_only;
  if (is_one_sided) {
    job.context.warn(
        "the descriptor searches one strand, but an assembler writes each segment on either; "
        "--strand both searches all of the graph");
  }
  query.forward = strands != Strands::Reverse;
  query.reverse = strands != Strands::Forward && !is_one_sided;
  std::tie(query.from, query.to) =
      shard_range(job.options.shard, 2 * graph.segments().bases.size());
}

std::shared_ptr<const Plan> plan_for_graph(Target& target, const assembly::Graph& graph,
                                           const std::string& name) {
  const std::optional<std::uint64_t> longest_walk = graph.longest_walk();
  if (!longest_walk && !target.bounded()) {
    throw LimitError(fmt::format(
        "{}: the graph has a cycle and hits of this grammar can be of any length, so give the "
        "longest that you want with --max-len",
        name));
  }
  const std::uint64_t letters = 2 * graph.segments().bases.size();
  const std::uint64_t longest =
      std::max<std::uint64_t>(longest_walk.value_or(letters + target.max_length()), 1);
  std::shared_ptr<const Plan> plan = target.plan_for(longest, {letters, longest});
  target.require_memory(*plan, longest, name);
  return plan;
}

void warn_of_more_walks(std::uint64_t hits, const GraphJob& job, const std::string& name) {
  if (hits == 0) return;
  job.context.warn(fmt::format(
      "{}: between some ends more walks match than --max-walks {} lets through; their hits ({} in "
      "all) are marked mw:i:1 in GAF, and more_walks in FASTA and JSON Lines",
      name, job.options.max_walks, hits));
}

}  // namespace

std::uint64_t search_graph(OpenSource& source, const GraphJob& job, std::uint64_t& records) {
  const SearchOptions& options = job.options;
  check_graph_options(source, options);
  SearchOptions one_strand = options;
  one_strand.strands = Strands::Forward;
  Target target(job.rules, Alphabet::Dna, one_strand, /*whole_records=*/false, job.context);

  const std::string& name = source.input().name();
  const assembly::Graph graph = io::read_assembly_graph(
      source.input(), source.format(), {options.overlap, shortest_hit(target)}, job.context);
  WalkDelivery delivery(graph, target, job, records);
  records += graph.segments().names.size();
  const std::shared_ptr<const Plan> plan = plan_for_graph(target, graph, name);
  if (plan->max_length < target.min_length()) return 0;
  assembly::Query query{.grammar = target.grammars()[0],
                        .engine = *plan->engine,
                        .window = plan->window,
                        .min_length = static_cast<std::uint32_t>(target.min_length()),
                        .max_length = plan->max_length,
                        .skip_masked = options.skip_masked,
                        .max_walks = options.max_walks};
  choose_starts(query, graph, job);

  std::uint64_t hits = 0;
  std::uint64_t marked = 0;
  const auto deliver = [&](std::span<const assembly::HitSet> sets) {
    for (const assembly::HitSet& set : sets) hits += set.hits.size();
    delivery.deliver(sets);
  };
  std::vector<assembly::HitSet> held;
  CountedVector<std::uint32_t> scores(job.context, "the scores of the hits");
  const auto take = [&](std::span<assembly::HitSet> sets, double fraction_done) {
    job.progress(fraction_done);
    for (const assembly::HitSet& set : sets)
      marked += std::ranges::count_if(set.hits, &assembly::WalkHit::more_walks);
    if (options.select == Select::All) return deliver(sets);
    delivery.add_scores(sets, scores);
    for (assembly::HitSet& set : sets) {
      if (!set.hits.empty()) held.push_back(std::move(set));
    }
  };
  assembly::search(graph, query, take, job.context);
  assembly::keep_best(graph, held, scores, job.context);
  deliver(held);
  warn_of_more_walks(marked, job, name);
  return hits;
}

}  // namespace gramatrix::searching
