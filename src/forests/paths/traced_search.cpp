// An A* search over facts: a call, which is a box begun at a vertex, has reached a spot. Time is
// the sum of the slacks on the way there. As in `CostSearch`, a call runs on the clock of its first
// caller, and later callers read its returns with a delay. Invariants:
// - Facts are settled in ascending order of time, each once, by a shortest derivation.
// - The returns of a channel ascend by time.
// - Each reader is either in the queue, for its next return, or waits on its channel.
#include "forests/paths/traced_search.hpp"

#include <algorithm>
#include <utility>

#include "forests/paths/doubling_lists.hpp"
#include "forests/paths/settled_sets.hpp"
#include "forests/paths/spot_graph.hpp"
#include "support/assert.hpp"
#include "support/radix_heap.hpp"

namespace gramatrix::forests {
namespace {

class TracedSearch {
 public:
  TracedSearch(const SpotGraph& graph, const Context& context)
      : graph_(graph),
        context_(context),
        facts_(context, kPathSearch),
        readers_(context, kPathSearch),
        settled_(graph.size(), context),
        leads_(context, kPathSearch, graph.call_count(), kNone),
        derivations_(context, kPathSearch),
        channels_(context, kPathSearch, graph.channel_count(), {}),
        returns_(context, kPathSearch),
        waiting_(context, kPathSearch) {
    for (std::uint32_t call = 0; call < graph.call_count(); ++call) settled_.add_set();
  }

  bool run(Vertex source, double max_length, PathBuffer& buffer) && {
    offer(graph_.least_length(), {0, 0, {kNone, kNone}});
    while (end_ == kNone) {
      const double rank = std::min(facts_.least_rank(), readers_.least_rank());
      if (rank - kRankOfZero > max_length) return false;
      PathBuffer::require_holdable(rank - kRankOfZero);
      now_ = static_cast<std::uint32_t>(rank - kRankOfZero);
      take_facts(rank);
      take_readers(rank);
    }
    buffer.start(source, 0, now_);
    buffer.add_derivation(
        end_,
        [&](NodeId node) {
          return Packed{derivations_[node].left, derivations_[node].right};
        },
        [&](NodeId leaf) { return graph_.leaf(leaf); });
    GRAMATRIX_ASSERT(buffer.path().steps.size() == now_);
    return true;
  }

 private:
  /// From here on a double counts in its lowest bits, so each time gets a bucket of its own.
  static constexpr double kRankOfZero = 0x1p52;
  static constexpr std::uint32_t kPollEvery = 1024;
  static constexpr std::uint32_t kPrefetchAhead = 8;

  /// A derivation of two parts, as in a forest.
  struct Parts {
    NodeId left;
    NodeId right;
  };

  struct Fact {
    std::uint32_t call;
    Spot spot;
    Parts parts;
  };

  /// A caller as it reads the returns of its callee. It travels whole, which spares a cache miss.
  struct Reader {
    std::uint32_t call;
    std::uint32_t opening;
    NodeId prefix;  ///< The derivation so far. It has the opening step once there is a delay.
    std::uint32_t returns_read = 0;
    std::uint32_t delay = kNone;  ///< kNone until it has come to the callee.
  };

  template <typename Task>
  struct Due {
    double rank;
    Task task;
  };

  struct Return {
    std::uint32_t time;
    std::uint32_t column;  ///< Counted from the first of its family.
    NodeId node;
  };

  /// Its returns are a list in `returns_`.
  struct Channel {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    std::uint32_t last_waiting = kNone;
  };

  struct Waiting {
    Reader reader;
    std::uint32_t earlier;
  };

  [[gnu::always_inline]] void offer(std::uint32_t slack, Fact fact) {
    facts_.push({kRankOfZero + now_ + slack, fact});
  }
  [[gnu::always_inline]] void schedule(std::uint32_t time, std::uint32_t delay, Reader reader) {
    readers_.push({kRankOfZero + time + delay, reader});
  }

  void settle(Fact fact) {
    const std::uint32_t call = fact.call;
    if (!settled_.insert(call, fact.spot)) return;
    const NodeId node = derivations_.push_back(fact.parts);
    if (graph_.is_column(fact.spot)) {
      const std::uint32_t column = fact.spot - graph_.family_of(fact.spot);
      return add_return(channels_[graph_.channel_of(call, fact.spot)], {now_, column, node});
    }
    if (graph_.is_end(fact.spot)) end_ = node;
    for (const SpotGraph::Move& move : graph_.moves(fact.spot)) {
      if (settled_.contains(call, move.to)) continue;
      if (graph_.is_column(move.to) && graph_.channel_of(call, move.to) == kNone) continue;
      offer(move.slack, {call, move.to, {node, move.leaf}});
    }
    for (const SpotGraph::Opening& opening : graph_.openings(fact.spot))
      schedule(now_, opening.slack, {call, graph_.number_of(opening), node});
  }

  void add_return(Channel& channel, Return added) {
    append_doubling(returns_, channel.first, channel.count, added);
    while (channel.last_waiting != kNone) {
      Waiting& woken = waiting_[channel.last_waiting];
      schedule(now_, woken.reader.delay, woken.reader);
      std::swap(woken.earlier, spare_waiting_);
      std::swap(channel.last_waiting, spare_waiting_);
    }
  }

  void take_facts(double rank) {
    for (std::uint32_t turn = 0; end_ == kNone && facts_.least_rank() == rank; ++turn) {
      if (turn % kPollEvery == 0) context_.poll();
      if (const auto* later = facts_.ahead(kPrefetchAhead))
        settled_.prefetch(later->task.call, later->task.spot);
      settle(facts_.pop().task);
    }
  }

  void take_readers(double rank) {
    for (std::uint32_t turn = 0; end_ == kNone && readers_.least_rank() == rank; ++turn) {
      if (turn % kPollEvery == 0) context_.poll();
      if (const auto* later = readers_.ahead(kPrefetchAhead)) {
        const Channel& channel = channels_[graph_.opening(later->task.opening).channel];
        __builtin_prefetch(returns_.data() + channel.first + later->task.returns_read);
      }
      read(readers_.pop().task);
    }
  }

  void arrive(Reader& reader, const SpotGraph::Opening& opening) {
    const std::uint32_t callee = graph_.callee_of(opening.channel);
    if (leads_[callee] == kNone) {
      leads_[callee] = now_;
      offer(0, {callee, opening.to, {kNone, kNone}});
    }
    reader.delay = now_ - leads_[callee];
    if (opening.leaf != kNone)
      reader.prefix = derivations_.push_back({reader.prefix, opening.leaf});
  }

  void read(Reader reader) {
    const SpotGraph::Opening& opening = graph_.opening(reader.opening);
    if (reader.delay == kNone) arrive(reader, opening);
    const SpotGraph::Sequel* const sequels = graph_.sequels(opening);
    const std::uint32_t latest = now_ - reader.delay;
    Channel& channel = channels_[opening.channel];
    const Return* const first = returns_.data() + channel.first;
    const Return* const end = first + channel.count;
    const Return* next = first + reader.returns_read;
    // Settling a place adds no return, so they stay where they are.
    for (; next != end && next->time <= latest; ++next) {
      const SpotGraph::Sequel sequel = sequels[next->column];
      if (sequel.to == kNone || settled_.contains(reader.call, sequel.to)) continue;
      const Fact fact{reader.call, sequel.to, {reader.prefix, next->node}};
      sequel.slack == 0 ? settle(fact) : offer(sequel.slack, fact);
    }
    reader.returns_read = next - first;
    if (next != end) return schedule(next->time, reader.delay, reader);
    if (spare_waiting_ == kNone) spare_waiting_ = waiting_.push_back({reader, kNone});
    const std::uint32_t at = std::exchange(spare_waiting_, waiting_[spare_waiting_].earlier);
    waiting_[at] = {reader, std::exchange(channel.last_waiting, at)};
  }

  const SpotGraph& graph_;
  const Context& context_;
  RadixHeap<Due<Fact>> facts_;
  RadixHeap<Due<Reader>> readers_;
  std::uint32_t now_ = 0;
  SettledSets settled_;                 ///< By call.
  CountedVector<std::uint32_t> leads_;  ///< When each call began.
  CountedVector<Parts> derivations_;
  NodeId end_ = kNone;
  CountedVector<Channel> channels_;
  CountedVector<Return> returns_;
  CountedVector<Waiting> waiting_;
  std::uint32_t spare_waiting_ = kNone;  ///< A list in `waiting_`.
};

}  // namespace

bool find_shortest_path(const graphs::Trace& trace, Vertex source, double max_length,
                        PathBuffer& buffer, const Context& context) {
  const SpotGraph graph(trace, source, context);
  return TracedSearch(graph, context).run(source, max_length, buffer);
}

}  // namespace gramatrix::forests
