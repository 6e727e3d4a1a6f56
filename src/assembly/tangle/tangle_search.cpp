#include "assembly/tangle/tangle_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <unordered_map>

#include "assembly/tangle/residuals.hpp"
#include "gramatrix/error.hpp"

namespace gramatrix::assembly {
namespace {

/// Starts that lie close share a table.
constexpr std::uint64_t kClusterStarts = 1 << 12;

/// What all starts of a cluster share.
struct Tangle {
  const Graph& graph;
  const Query& query;
  const Pattern& pattern;
  const Region& region;
  ReachTable& table;
  const Context& context;
};

/// Lists the matching walks from one start.
class WalkLister {
 public:
  WalkLister(const Tangle& tangle, Place start, HitSet& found)
      : tangle_(tangle),
        start_(start),
        from_(tangle.region.position(start)),
        in_first_(static_cast<std::uint32_t>(tangle.graph.length(from_.node) - from_.offset)),
        found_(found),
        prefix_(tangle.pattern, tangle.region, tangle.table, start, tangle.context),
        residuals_(tangle.pattern, prefix_, tangle.context),
        dead_ends_(tangle.context, ReachTable::kName) {}

  void list() {
    std::unordered_map<Place, std::uint64_t> walks_to;
    std::vector<Place> ends;
    for (const Arrival arrival : tangle_.table.arrivals(tangle_.pattern.root(), start_)) {
      if (arrival.length < tangle_.query.min_length) continue;
      list_walks(arrival, walks_to[arrival.end]);
      ends.resize(found_.hits.size(), arrival.end);
    }
    for (std::uint32_t i = 0; i < ends.size(); ++i)
      found_.hits[i].more_walks = walks_to[ends[i]] > tangle_.query.max_walks;
    for (std::uint32_t first = 0, last = 0; first < ends.size(); first = last) {
      while (last < ends.size() && found_.hits[last].length == found_.hits[first].length) ++last;
      if (ends[first] != ends[last - 1]) sort_by_steps({&found_.hits[first], last - first});
    }
  }

 private:
  /// The choice of one letter of the walk.
  struct Level {
    std::span<const Region::Move> moves;
    /// The length, place and residual of the prefix, if the search is remembering dead ends.
    std::optional<Triple> state;
    std::uint64_t walks_before = 0;
    std::size_t tried = 0;
    std::optional<WalkId> walk;  ///< Up to and with the last move tried, once a hit has taken it.
  };

  /// Goes on until `walks` is one more than may be reported.
  void list_walks(Arrival arrival, std::uint64_t& walks) {
    const bool is_exact = tangle_.pattern.is_context_free();
    work_at_last_hit_ = work();
    dead_ends_.clear();
    levels_.assign(1, {tangle_.region.moves(start_)});
    while (!levels_.empty() && walks <= tangle_.query.max_walks) {
      Level& level = levels_.back();
      if (level.tried == level.moves.size()) {
        if (level.state && level.walks_before == walks) dead_ends_.insert(*level.state);
        levels_.pop_back();
        continue;
      }
      const Region::Move move = level.moves[level.tried++];
      const auto length = static_cast<std::uint32_t>(levels_.size());
      level.walk.reset();
      // A walk that starts inside its first overlap is reported from its second node.
      if (length == in_first_ + 1 && tangle_.graph.step(move.step).shared >= in_first_) continue;
      prefix_.extend(length - 1, move.to);
      const bool is_whole = length == arrival.length;
      if (!is_exact && work() - work_at_last_hit_ > tangle_.query.most_work) give_up(arrival);
      const bool needs_test = level.moves.size() > 1 || (is_whole && !is_exact);
      if (needs_test && !prefix_.can_match(arrival)) continue;
      if (!is_whole) {
        go_on(move.to, arrival, walks);
      } else if (++walks <= tangle_.query.max_walks) {
        found_.hits.push_back({from_.offset, from_.node, record_walk(), length});
        work_at_last_hit_ = work();
      }
    }
  }

  /// Adds a level at `place`, unless the prefix is known to lead nowhere.
  void go_on(Place place, Arrival arrival, std::uint64_t walks) {
    Level level{.moves = tangle_.region.moves(place), .walks_before = walks};
    if (!tangle_.pattern.is_context_free() && level.moves.size() > 1 &&
        work() - work_at_last_hit_ >= tangle_.query.patience) {
      tangle_.context.poll();
      level.state = {prefix_.length(), place, residuals_.of_hit(arrival.length)};
      if (dead_ends_.find(*level.state) != kNone) return;
    }
    levels_.push_back(level);
  }

  std::uint64_t work() const { return prefix_.work() + residuals_.work(); }

  void sort_by_steps(std::span<WalkHit> hits) const {
    std::vector<std::pair<std::vector<StepId>, WalkHit>> keyed;
    for (const WalkHit& hit : hits) {
      keyed.emplace_back().second = hit;
      found_.list_steps(hit.walk, keyed.back().first);
    }
    std::ranges::sort(keyed, [](const auto& a, const auto& b) { return a.first < b.first; });
    std::ranges::transform(keyed, hits.begin(), [](const auto& entry) { return entry.second; });
  }

  WalkId record_walk() {
    auto level = levels_.end();
    while (level != levels_.begin() && !level[-1].walk) --level;
    WalkId walk = level == levels_.begin() ? kNoSteps : level[-1].walk.value_or(kNoSteps);
    for (; level != levels_.end(); ++level) {
      const StepId step = level->moves[level->tried - 1].step;
      const auto before = static_cast<std::uint32_t>(level - levels_.begin()) - in_first_;
      if (step != Region::kStays) walk = found_.branches.push_back({walk, step, before});
      level->walk = walk;
    }
    return walk;
  }

  [[noreturn]] void give_up(Arrival arrival) const {
    const auto name_of = [&](Position position) {
      return fmt::format("{}{}:{}", is_reversed(position.node) ? '<' : '>',
                         tangle_.graph.segments().names[segment_of(position.node)],
                         position.offset);
    };
    throw LimitError(fmt::format(
        "too many walks of {} letters from {} to {} match part of the grammar's conjunctions or "
        "negations to try them all; lower --max-len, or simplify the graph",
        arrival.length, name_of(from_), name_of(tangle_.region.position(arrival.end))));
  }

  const Tangle& tangle_;
  Place start_;
  Position from_;
  std::uint32_t in_first_;  ///< The letters from the start to the end of its node.
  HitSet& found_;
  Prefix prefix_;
  Residuals residuals_;
  TripleIndex dead_ends_;  ///< States from which no walk matches the present arrival.
  std::uint64_t work_at_last_hit_ = 0;
  std::vector<Level> levels_;
};

/// Groups the starts breadth first along links in both directions.
std::vector<std::vector<Starts>> cluster_starts(const Graph& graph, std::span<const Starts> tangled,
                                                unsigned threads) {
  std::uint64_t total = 0;
  for (const Starts& starts : tangled) total += starts.to - starts.from;
  const std::uint64_t most = std::min(total / threads + 1, kClusterStarts);
  std::vector<bool> is_taken(tangled.size());
  std::vector<std::vector<Starts>> clusters;
  std::uint64_t size = most;
  const auto take = [&](Node node) {
    const auto at = std::ranges::lower_bound(tangled, node, {}, &Starts::node);
    if (size >= most || at == tangled.end() || at->node != node) return;
    if (is_taken[at - tangled.begin()]) return;
    is_taken[at - tangled.begin()] = true;
    clusters.back().push_back(*at);
    size += at->to - at->from;
  };
  for (std::size_t seed = 0; seed < tangled.size(); ++seed) {
    if (is_taken[seed]) continue;
    if (size > most / 8) {
      clusters.emplace_back();
      size = 0;
    }
    std::size_t next = clusters.back().size();
    for (take(tangled[seed].node); next < clusters.back().size(); ++next) {
      const Node node = clusters.back()[next].node;
      for (const Link& link : graph.links(node)) take(link.to);
      for (const Link& link : graph.links(mirror(node))) take(mirror(link.to));
    }
  }
  return clusters;
}

}  // namespace

std::vector<TangleHits> search_tangles(const Graph& graph, const Query& query,
                                       std::span<const Starts> tangled, const Context& context) {
  std::vector<TangleHits> results;
  if (tangled.empty()) return results;
  const Pattern pattern(query);
  const std::vector<std::vector<Starts>> clusters =
      cluster_starts(graph, tangled, context.threads());
  std::mutex mutex;
  context.parallel_for(clusters.size(), [&](std::size_t cluster) {
    const Region region(graph, query, clusters[cluster], context);
    Place starts = 0;
    for (const Starts& some : clusters[cluster]) starts += static_cast<Place>(some.to - some.from);
    ReachTable table(pattern, region, context);
    const Tangle tangle{graph, query, pattern, region, table, context};
    for (Place start = 0; start < starts; ++start) {
      if (table.arrivals(pattern.root(), start).empty()) continue;
      auto found = std::make_unique<HitSet>(context);
      WalkLister(tangle, start, *found).list();
      const std::scoped_lock lock(mutex);
      if (!found->hits.empty()) results.push_back({region.position(start), std::move(found)});
    }
  });
  std::ranges::sort(results, {}, &TangleHits::start);
  return results;
}

}  // namespace gramatrix::assembly
