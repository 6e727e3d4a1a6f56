#include "walks/same_path.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <optional>
#include <unordered_set>
#include <vector>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "walks/walk_finder.hpp"

namespace gramatrix::walks {
namespace {

constexpr std::string_view kSamePaths = "the search for paths that match every conjunct";

/// What the searches from all sources share. Immutable.
class SamePathSearch {
 public:
  SamePathSearch(const WalkGraph& walk_graph, const graphs::Graph& graph, std::uint64_t max_length,
                 const Context& context);

  /// The pairs that a matching path joins, in no order.
  std::vector<graphs::Pair> pairs() const;

 private:
  friend class SamePathLister;

  std::uint32_t build_region(std::uint64_t max_length);
  Vertex vertex_of(Place place) const { return places_[place].a; }
  bool has_empty_path(Place source) const;
  /// Goes on to the next walk of `finder`, if there is one.
  bool find_next(WalkFinder& finder, Place source, Arrival arrival) const;

  const WalkGraph& walk_graph_;
  const graphs::Graph& graph_;
  const Context& context_;
  TripleIndex places_;  ///< Of (vertex, letter read on the way there, 0). The sources are first.
  Region region_;
  std::uint32_t max_length_;
  Pattern pattern_;
  bool is_nullable_;
};

SamePathSearch::SamePathSearch(const WalkGraph& walk_graph, const graphs::Graph& graph,
                               std::uint64_t max_length, const Context& context)
    : walk_graph_(walk_graph),
      graph_(graph),
      context_(context),
      places_(context, kSamePaths),
      region_(context),
      max_length_(build_region(max_length)),
      pattern_(walk_graph.grammar(), std::max(max_length_, 1U)),
      is_nullable_(
          grammar::nullable(walk_graph.grammar().rules)[walk_graph.grammar().rules.start_body()]) {}

/// Returns the length of the longest path to try.
std::uint32_t SamePathSearch::build_region(std::uint64_t max_length) {
  const std::vector<std::uint32_t> depths = walk_graph_.depths();
  std::uint32_t longest = 0;
  const auto place_of = [&](Vertex vertex, std::uint32_t letter) {
    const auto reach =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(depths[vertex], max_length));
    longest = std::max(longest, reach);
    const auto [place, is_new] = places_.insert({vertex, letter, 0});
    if (is_new) region_.add_place(reach);
    return place;
  };
  for (const Vertex source : walk_graph_.sources()) place_of(source, kNone);
  for (Place place = 0; place < region_.size(); ++place) {
    context_.poll();
    std::uint32_t number = walk_graph_.first_step(vertex_of(place));
    for (const WalkGraph::Step& step : walk_graph_.steps(vertex_of(place)))
      region_.add_move({place_of(step.to, step.letter), number++}, step.letter);
    region_.end_moves();
  }
  return longest;
}

bool SamePathSearch::has_empty_path(Place source) const {
  return is_nullable_ && walk_graph_.is_target(vertex_of(source));
}

bool SamePathSearch::find_next(WalkFinder& finder, Place source, Arrival arrival) const {
  const WalkFinder::Outcome outcome = finder.next();
  if (outcome != WalkFinder::Outcome::GaveUp) return outcome == WalkFinder::Outcome::Found;
  throw LimitError(fmt::format(
      "too many paths of {} edges from {} to {} match part of the grammar's conjunctions or "
      "negations to try them all",
      arrival.length, graph_.vertex_name(vertex_of(source)),
      graph_.vertex_name(vertex_of(arrival.end))));
}

std::vector<graphs::Pair> SamePathSearch::pairs() const {
  // Sources share most of a table, so each thread takes one run of them.
  const std::size_t sources = walk_graph_.sources().size();
  const std::size_t runs = std::min<std::size_t>(context_.threads(), sources);
  std::vector<graphs::Pair> pairs;
  Reservation memory(context_, "the list of pairs");
  std::mutex mutex;
  context_.parallel_for(runs, [&](std::size_t run) {
    ReachTable table(pattern_, region_, context_);
    for (auto source = static_cast<Place>(sources * run / runs);
         source < sources * (run + 1) / runs; ++source) {
      std::unordered_set<Vertex> reached;
      if (has_empty_path(source)) reached.insert(vertex_of(source));
      WalkFinder finder(pattern_, region_, table, source, {}, context_);
      for (const Arrival arrival : table.arrivals(pattern_.root(), source)) {
        const Vertex to = vertex_of(arrival.end);
        if (!walk_graph_.is_target(to) || reached.contains(to)) continue;
        finder.aim_at(arrival);
        if (find_next(finder, source, arrival)) reached.insert(to);
      }
      const std::scoped_lock lock(mutex);
      memory.resize((pairs.size() + reached.size()) * 2 * sizeof(graphs::Pair));
      for (const Vertex to : reached) pairs.push_back({vertex_of(source), to});
    }
  });
  return pairs;
}

class SamePathLister final : public forests::PathSource {
 public:
  /// No path of an acyclic graph repeats a vertex, so all are `simple`.
  SamePathLister(const WalkGraph& walk_graph, const graphs::Graph& graph,
                 const forests::PathFilter& filter, const Context& context)
      : search_(walk_graph, graph, filter.max_length.value_or(grammar::kUnbounded), context),
        each_pair_(filter.each_pair),
        table_(search_.pattern_, search_.region_, context),
        leads_(context, kSamePaths),
        listed_pairs_(context, kSamePaths),
        buffer_(graph, context) {
    for (Place source = 0; source < walk_graph.sources().size(); ++source) {
      if (search_.has_empty_path(source))
        leads_.push_back({0, source, search_.vertex_of(source), source});
      for (const Arrival arrival : table_.arrivals(search_.pattern_.root(), source)) {
        const Vertex target = search_.vertex_of(arrival.end);
        if (walk_graph.is_target(target))
          leads_.push_back({arrival.length, source, target, arrival.end});
      }
    }
    std::sort(leads_.begin(), leads_.end());
  }

  const Path* next() override {
    for (; lead_ < leads_.size(); ++lead_, finder_.reset()) {
      const Lead lead = leads_[lead_];
      const Triple pair{lead.source, lead.target, 0};
      if (listed_pairs_.find(pair) != kNone) continue;
      buffer_.start(search_.vertex_of(lead.source), 0, lead.length);
      if (lead.length != 0 && !follow(lead)) continue;
      if (lead.length == 0) ++lead_;
      if (each_pair_) listed_pairs_.insert(pair);
      return &buffer_.path();
    }
    return nullptr;
  }

 private:
  /// Where paths from a source may end.
  struct Lead {
    std::uint32_t length;
    Place source;
    Vertex target;
    Place end;

    auto operator<=>(const Lead&) const = default;
  };

  /// Puts the steps of the lead's next path into the buffer, if it has one.
  bool follow(Lead lead) {
    const Arrival arrival{lead.length, lead.end};
    if (!finder_) {
      finder_.emplace(search_.pattern_, search_.region_, table_, lead.source, WalkFinder::Options{},
                      search_.context_);
      finder_->aim_at(arrival);
    }
    if (!search_.find_next(*finder_, lead.source, arrival)) return false;
    for (std::uint32_t at = 0; at < lead.length; ++at) {
      const WalkGraph::Step& step = search_.walk_graph_.step(finder_->move(at).step);
      buffer_.add({step.label, step.reversed, step.to});
    }
    return true;
  }

  SamePathSearch search_;
  bool each_pair_;
  ReachTable table_;
  CountedVector<Lead> leads_;
  std::uint32_t lead_ = 0;
  std::optional<WalkFinder> finder_;  ///< For that lead, once it is begun.
  TripleIndex listed_pairs_;
  forests::PathBuffer buffer_;
};

}  // namespace

std::unique_ptr<graphs::Answer> solve(const WalkGraph& walk_graph, const graphs::Query& query,
                                      const Context& context) {
  const SamePathSearch search(walk_graph, query.graph, grammar::kUnbounded, context);
  return graphs::listed_answer(search.pairs(), query);
}

std::unique_ptr<forests::PathSource> list_paths(const WalkGraph& walk_graph,
                                                const graphs::Graph& graph,
                                                const forests::PathFilter& filter,
                                                const Context& context) {
  return std::make_unique<SamePathLister>(walk_graph, graph, filter, context);
}

}  // namespace gramatrix::walks
