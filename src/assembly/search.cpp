#include "assembly/search.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <tuple>

#include "assembly/tangle/tangle_search.hpp"
#include "assembly/window_search.hpp"

namespace gramatrix::assembly {
namespace {

/// The starts of one node, or some of them.
struct Piece {
  Starts starts;
  std::uint64_t letters = 0;  ///< In its windows, roughly.
  bool is_tangled = false;
};

/// Keeps the first `max_walks` of the sorted hits between each two ends.
void limit_walks(HitSet& found, const Graph& graph, std::uint64_t max_walks) {
  auto& hits = found.hits;
  std::uint32_t kept = 0;
  for (std::uint32_t first = 0, last = 0; first < hits.size(); first = last) {
    while (last < hits.size() && hits[last].first == hits[first].first &&
           hits[last].start == hits[first].start) {
      ++last;
    }
    std::map<Position, std::pair<std::uint64_t, std::uint64_t>> all_and_seen;
    const bool is_crowded = last - first > max_walks;
    for (std::uint32_t i = first; is_crowded && i < last; ++i)
      ++all_and_seen[found.end_of(hits[i], graph)].first;
    for (std::uint32_t i = first; i < last; ++i) {
      if (is_crowded) {
        auto& [all, seen] = all_and_seen[found.end_of(hits[i], graph)];
        if (++seen > max_walks) continue;
        if (all > max_walks) hits[i].more_walks = true;
      }
      hits[kept++] = hits[i];
    }
  }
  hits.resize(kept);
}

class GraphSearch {
 public:
  GraphSearch(const Graph& graph, const Query& query, const Context& context)
      : graph_(graph),
        query_(query),
        context_(context),
        // A start may have a hit of each length, and a task holds all its hits.
        task_letters_(std::max<std::uint64_t>(
            query.max_length,
            std::min(1U << 18, (1U << 22) / (query.max_length - query.min_length + 1)))),
        pieces_(context, "the assembly graph"),
        searches_(context.threads()) {}

  void run(const HitSetSink& sink) {
    cut_pieces();
    weigh_pieces();
    std::vector<Starts> tangled;
    std::vector<std::uint32_t> tasks{0};
    std::uint64_t letters = 0;
    for (std::uint32_t i = 0; i < pieces_.size(); ++i) {
      if (pieces_[i].is_tangled) tangled.push_back(leaving(pieces_[i].starts));
      letters += pieces_[i].letters;
      if (letters < task_letters_ && i + 1 != pieces_.size()) continue;
      tasks.push_back(i + 1);
      letters = 0;
    }
    tangle_hits_ = search_tangles(graph_, query_, tangled, context_);

    const std::size_t task_count = tasks.size() - 1;
    const std::size_t at_once = context_.threads() == 1 ? 1 : 4 * context_.threads();
    for (std::size_t first = 0; first < task_count; first += at_once) {
      const std::size_t count = std::min(at_once, task_count - first);
      std::vector<HitSet> sets = run_tasks(std::span(tasks).subspan(first, count + 1));
      sink(sets, static_cast<double>(first + count) / static_cast<double>(task_count));
    }
  }

 private:
  Starts leaving(Starts starts) const { return leaving_starts(graph_, starts, query_.max_length); }

  /// The starts that can leave a node stay in one piece.
  void cut_pieces() {
    std::uint64_t before = 0;
    for (Node node = 0; node < graph_.node_count(); before += graph_.length(node++)) {
      if (!(is_reversed(node) ? query_.reverse : query_.forward)) continue;
      Starts rest{node, query_.from - std::min(before, query_.from),
                  std::min(graph_.length(node), query_.to - std::min(before, query_.to))};
      for (; rest.from + task_letters_ + query_.max_length <= rest.to; rest.from += task_letters_)
        pieces_.push_back({{node, rest.from, rest.from + task_letters_}});
      if (!rest.empty()) pieces_.push_back({rest});
    }
  }

  void weigh_pieces() {
    constexpr std::size_t kPiecesAtOnce = 256;
    context_.parallel_for((pieces_.size() + kPiecesAtOnce - 1) / kPiecesAtOnce, [&](std::size_t i) {
      context_.poll();
      JunctionWalker walker(graph_, query_.max_length);
      const std::size_t last = std::min<std::size_t>((i + 1) * kPiecesAtOnce, pieces_.size());
      for (std::size_t at = i * kPiecesAtOnce; at < last; ++at)
        weigh(pieces_[static_cast<std::uint32_t>(at)], walker);
    });
  }

  void weigh(Piece& piece, JunctionWalker& walker) const {
    std::uint64_t walks = 0;
    if (const Starts starts = leaving(piece.starts); !starts.empty()) {
      walker.walk(starts, [&](const JunctionWalker::Visit& visit) {
        return !visit.is_last || ++walks <= query_.tangle_walks;
      });
    }
    piece.is_tangled = walks > query_.tangle_walks;
    piece.letters =
        piece.starts.to - piece.starts.from + (piece.is_tangled ? 0 : walks * query_.max_length);
  }

  /// Task i is the pieces from `bounds[i]` up to `bounds[i + 1]`.
  std::vector<HitSet> run_tasks(std::span<const std::uint32_t> bounds) {
    std::vector<HitSet> sets;
    while (sets.size() + 1 < bounds.size()) sets.emplace_back(context_);
    std::atomic<std::size_t> next = 0;
    const std::uint64_t scanner_bytes = query_.engine.memory_for(query_.window) + 1;
    const std::size_t workers = std::clamp<std::uint64_t>(
        context_.memory_limit() / 2 / scanner_bytes, 1, std::min(searches_.size(), sets.size()));
    context_.parallel_for(workers, [&](std::size_t worker) {
      std::unique_ptr<WindowSearch>& windows = searches_[worker];
      if (!windows) windows = std::make_unique<WindowSearch>(graph_, query_, context_);
      for (std::size_t task = next++; task < sets.size(); task = next++)
        run_task({&pieces_[bounds[task]], bounds[task + 1] - bounds[task]}, *windows, sets[task]);
    });
    return sets;
  }

  void run_task(std::span<const Piece> pieces, WindowSearch& windows, HitSet& found) {
    windows.begin(found);
    for (const Piece& piece : pieces) {
      const Starts out = leaving(piece.starts);
      if (piece.is_tangled) {
        windows.add_inside({out.node, piece.starts.from, out.from});
        windows.add_inside({out.node, out.to, piece.starts.to});
        take_tangle_hits(out, found);
      } else {
        windows.add_inside(piece.starts);
        windows.add_junctions(out);
      }
    }
    windows.finish();
    if (found.hits.empty()) return;
    // Hits with one start and length come in the order of their steps already.
    const auto key = [](const WalkHit& hit) {
      return std::tuple(hit.first, hit.start, hit.length);
    };
    const std::span hits(&found.hits[0], found.hits.size());
    if (!std::ranges::is_sorted(hits, {}, key)) std::ranges::stable_sort(hits, {}, key);
    limit_walks(found, graph_, query_.max_walks);
  }

  void take_tangle_hits(Starts starts, HitSet& found) {
    auto at = std::ranges::lower_bound(tangle_hits_, Position{starts.node, starts.from}, {},
                                       &TangleHits::start);
    for (; at != tangle_hits_.end() && at->start.node == starts.node; ++at) {
      const std::unique_ptr<HitSet> from = std::move(at->found);
      const WalkId shift = found.branches.size() - 1;
      const auto shifted = [&](WalkId walk) { return walk == kNoSteps ? walk : walk + shift; };
      for (WalkId walk = 1; walk < from->branches.size(); ++walk) {
        Branch branch = from->branches[walk];
        branch.parent = shifted(branch.parent);
        found.branches.push_back(branch);
      }
      for (WalkHit hit : from->hits) {
        hit.walk = shifted(hit.walk);
        found.hits.push_back(hit);
      }
    }
  }

  const Graph& graph_;
  const Query& query_;
  const Context& context_;
  std::uint64_t task_letters_;
  CountedVector<Piece> pieces_;
  std::vector<TangleHits> tangle_hits_;
  std::vector<std::unique_ptr<WindowSearch>> searches_;  ///< By worker.
};

}  // namespace

void search(const Graph& graph, const Query& query, const HitSetSink& sink,
            const Context& context) {
  if (query.min_length <= query.max_length) GraphSearch(graph, query, context).run(sink);
}

}  // namespace gramatrix::assembly
