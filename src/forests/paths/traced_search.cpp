// A breadth-first search over facts: a call, which is a box begun at a vertex, has reached a spot.
// As in `CostSearch`, a call runs on the clock of its first caller, and later callers read its
// returns with a delay. A call pays for its closing step as it opens, so that time passes twice as
// fast on the way down, and deep calls, which are most of them, begin late. Invariants:
// - Facts are settled in ascending order of time, each once, by a shortest derivation.
// - A fact takes its steps one tick later. It makes its calls and returns at once.
// - Each reader is either in the queue, for its next return, or waits on its channel.
#include "forests/paths/traced_search.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "forests/paths/doubling_lists.hpp"
#include "forests/paths/settled_sets.hpp"
#include "support/assert.hpp"
#include "support/groups.hpp"
#include "support/radix_heap.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {
namespace {

using graphs::Column;
using graphs::Trace;

/// The used places of a trace, numbered closely, and after them the used columns.
using Spot = std::uint32_t;

/// A trace in the form that the search reads. A family is the columns of one exit and index, and
/// goes by its first spot. A channel is a callee with a family by which it returns.
class SpotGraph {
 public:
  /// In each of these, `leaf` stands for the step, or is kNone.
  struct Move {
    Spot to;
    NodeId leaf;
  };
  struct Opening {
    std::uint32_t steps;  ///< Those that open and close the call.
    std::uint32_t channel;
    std::uint32_t sequels;  ///< Where those of its family and next state begin.
    NodeId leaf;
  };

  SpotGraph(const Trace& trace, Vertex source, const Context& context)
      : trace_(trace),
        spots_(context, kPathSearch, trace.node_count(), kNone),
        ends_(context, kPathSearch),
        columns_(context, kPathSearch),
        families_(context, kPathSearch),
        starts_(context, kPathSearch),
        channels_(context, kPathSearch),
        sequels_(context, kPathSearch),
        edges_(context, kPathSearch) {
    number_spots(source);
    const auto by_spot = [&](auto& groups, const auto& items) {
      groups.emplace(first_column(), context, [&](auto put) {
        for (const auto& item : items) put(item.first, item.second);
      });
    };
    CountedVector<std::pair<Spot, Move>> moves(context, kPathSearch);
    for (const Trace::Link& link : trace.links())
      moves.push_back({spots_[link.from], {spots_[link.to], leaf_for(link.step)}});
    by_spot(moves_, moves);
    moves.clear();
    for (const Trace::Exit& exit : trace.exits())
      moves.push_back({spots_[exit.from], {column_spot(exit.column), leaf_for(exit.step)}});
    by_spot(exits_, moves);
    by_spot(openings_, list_openings(context));
  }

  Spot first_column() const { return ends_.size(); }
  Spot size() const { return first_column() + columns_.size(); }
  bool is_end(Spot spot) const { return ends_[spot]; }

  std::span<const Move> moves(Spot spot) const { return (*moves_)[spot]; }
  std::span<const Move> exits(Spot spot) const { return (*exits_)[spot]; }
  std::span<const Opening> openings(Spot spot) const { return (*openings_)[spot]; }

  /// Call 0 is that of the source.
  std::uint32_t call_count() const { return starts_.size(); }
  Spot start_of(std::uint32_t call) const { return starts_[call].a; }

  std::uint32_t channel_count() const { return channels_.size(); }
  std::uint32_t callee_of(std::uint32_t channel) const { return channels_[channel].a; }
  Spot family_of(Spot column) const { return families_[column - first_column()]; }
  /// kNone if nothing calls it so.
  std::uint32_t channel_of(std::uint32_t call, Spot family) const {
    return channels_.find({call, family, 0});
  }

  /// For each column of a family in turn, the spot at which a caller goes on, or kNone.
  const Spot* sequels(std::uint32_t first) const { return sequels_.data() + first; }

  Leaf leaf(NodeId id) const {
    const auto [edge, reversed] = edges_[edge_of(id)];
    return {edge.label, reversed, reversed ? edge.from : edge.to};
  }

 private:
  void number_spots(Vertex source) {
    const auto number = [&](graphs::Node node) {
      if (spots_[node] == kNone) spots_[node] = ends_.push_back(trace_.is_end(node));
    };
    number(trace_.used_node(trace_.program().start(), source));
    starts_.insert({0, 0, 0});
    for (const Trace::Link& link : trace_.links()) number(link.from);
    for (const Trace::Site& site : trace_.sites()) number(site.caller);
    for (const Trace::Exit& exit : trace_.exits()) {
      number(exit.from);
      columns_.push_back(exit.column);
    }
    for (graphs::Node node = 0; node < trace_.node_count(); ++node) {
      if (trace_.is_end(node)) number(node);
    }
    std::ranges::sort(columns_);
    columns_.truncate(std::unique(columns_.begin(), columns_.end()) - columns_.begin());
    families_.resize(columns_.size());
  }

  /// Of the first used column from `column` on.
  Spot column_spot(Column column) const {
    return first_column() + (std::ranges::lower_bound(columns_, column) - columns_.begin());
  }

  Spot spot_at(grammar::StateId state, Vertex vertex) const {
    const graphs::Node node = trace_.used_node(state, vertex);
    return node == kNone ? kNone : spots_[node];
  }

  NodeId leaf_for(const graphs::WalkedEdge& step) {
    return step.exists() ? leaf_of(edges_.push_back(step)) : kNone;
  }

  CountedVector<std::pair<Spot, Opening>> list_openings(const Context& context) {
    const graphs::Program& program = trace_.program();
    CountedVector<std::pair<Spot, Opening>> openings(context, kPathSearch);
    TripleIndex tables(context, kPathSearch);  // Of (next state, family, 0).
    CountedVector<std::uint32_t> table_starts(context, kPathSearch);
    for (const Trace::Site& site : trace_.sites()) {
      const graphs::Program::Call& call = program.call(site.call);
      GRAMATRIX_ASSERT(call.callees.size() == 1);
      const graphs::Program::Range range = trace_.columns_of(site.call, site.opening);
      const Spot family = column_spot(range.begin);
      const auto [table, is_new] = tables.insert({call.next, family, 0});
      if (is_new) {
        table_starts.push_back(sequels_.size());
        for (auto at = family - first_column(); at < columns_.size() && columns_[at] < range.end;
             ++at) {
          families_[at] = family;
          sequels_.push_back(spot_at(call.next, program.vertex_of(columns_[at])));
        }
      }
      const std::uint32_t callee =
          starts_.insert({spot_at(call.callees[0], site.entry), 0, 0}).first;
      const std::uint32_t steps =
          (site.opening.exists() ? 1 : 0) + (call.exit != graphs::Program::kPlainExit ? 1 : 0);
      openings.push_back({spots_[site.caller],
                          {steps, channels_.insert({callee, family, 0}).first, table_starts[table],
                           leaf_for(site.opening)}});
    }
    return openings;
  }

  const Trace& trace_;
  CountedVector<Spot> spots_;  ///< By node of the trace.
  CountedVector<bool> ends_;   ///< By spot of a place.
  CountedVector<Column> columns_;
  CountedVector<Spot> families_;  ///< One for each of `columns_`.
  TripleIndex starts_;            ///< The calls, as (spot, 0, 0).
  TripleIndex channels_;          ///< Of (call, family, 0).
  CountedVector<Spot> sequels_;
  CountedVector<graphs::WalkedEdge> edges_;
  std::optional<Groups<Move>> moves_, exits_;
  std::optional<Groups<Opening>> openings_;
};

class TracedSearch {
 public:
  TracedSearch(const SpotGraph& graph, const Context& context)
      : graph_(graph),
        context_(context),
        queue_(context, kPathSearch),
        settled_(graph.size(), context),
        leads_(context, kPathSearch, graph.call_count(), kNone),
        facts_(context, kPathSearch),
        channels_(context, kPathSearch, graph.channel_count(), {}),
        returns_(context, kPathSearch),
        waiting_(context, kPathSearch) {
    for (std::uint32_t call = 0; call < graph.call_count(); ++call) settled_.add_set();
  }

  bool run(Vertex source, double max_length, PathBuffer& buffer) && {
    begin_call(0);
    for (std::uint32_t turn = 0; end_ == kNone; ++turn) {
      if (turn % 1024 == 0) context_.poll();
      prefetch_returns();
      const Event event = queue_.pop();
      if (event.rank > max_length) return false;
      PathBuffer::require_holdable(event.rank);
      if (const auto time = static_cast<std::uint32_t>(event.rank); time != now_) {
        now_ = time;
        first_fact_now_ = facts_.size();
      }
      if (event.reader.channel == kNone) {
        take_steps();
      } else {
        read(event.reader);
      }
    }
    buffer.start(source, 0, now_);
    buffer.add_derivation(
        end_,
        [&](NodeId fact) {
          return Packed{facts_[fact].left, facts_[fact].right};
        },
        [&](NodeId leaf) { return graph_.leaf(leaf); });
    return true;
  }

 private:
  /// With its derivation, as in a forest. One without a spot only holds a derivation.
  struct Fact {
    std::uint32_t call;
    Spot spot;
    NodeId left;
    NodeId right;
  };

  /// A caller as it reads the returns of its callee. It travels whole, which spares a cache miss.
  struct Reader {
    std::uint32_t channel = kNone;
    std::uint32_t call;
    std::uint32_t sequels;
    NodeId opening;
    std::uint32_t returns_read;
    std::uint32_t delay;  ///< kNone until it has come to the callee.
  };

  /// The turn of a reader or, without one, a tick.
  struct Event {
    double rank;
    Reader reader;
  };

  struct Return {
    std::uint32_t time;
    std::uint32_t column;  ///< Counted from the first of its family.
    NodeId fact;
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

  void begin_call(std::uint32_t call) {
    leads_[call] = now_;
    settle(call, graph_.start_of(call), kNone, kNone);
  }

  void settle(std::uint32_t call, Spot spot, NodeId left, NodeId right) {
    if (!settled_.insert(call, spot)) return;
    if (std::exchange(next_tick_, now_ + 1) != now_ + 1) queue_.push({now_ + 1.0, {}});
    const NodeId fact = facts_.push_back({call, spot, left, right});
    if (call == 0 && end_ == kNone && graph_.is_end(spot)) end_ = fact;
    for (const SpotGraph::Opening& opening : graph_.openings(spot)) {
      const NodeId opened =
          opening.leaf == kNone ? fact : facts_.push_back({call, kNone, fact, opening.leaf});
      queue_.push({static_cast<double>(now_ + opening.steps),
                   {opening.channel, call, opening.sequels, opened, 0, kNone}});
    }
    for (const SpotGraph::Move exit : graph_.exits(spot)) {
      const Spot family = graph_.family_of(exit.to);
      const std::uint32_t channel = graph_.channel_of(call, family);
      if (channel == kNone || !settled_.insert(call, exit.to)) continue;
      add_return(channel,
                 {now_, exit.to - family, facts_.push_back({call, kNone, fact, exit.leaf})});
    }
  }

  void take_steps() {
    for (; stepped_ < first_fact_now_; ++stepped_) {
      const Fact fact = facts_[stepped_];
      if (fact.spot == kNone) continue;
      for (const SpotGraph::Move move : graph_.moves(fact.spot))
        settle(fact.call, move.to, stepped_, move.leaf);
    }
  }

  void add_return(std::uint32_t number, Return added) {
    Channel& channel = channels_[number];
    append_doubling(returns_, channel.first, channel.count, added);
    while (channel.last_waiting != kNone) {
      Waiting& woken = waiting_[channel.last_waiting];
      queue_.push({static_cast<double>(now_) + woken.reader.delay, woken.reader});
      std::swap(woken.earlier, spare_waiting_);
      std::swap(channel.last_waiting, spare_waiting_);
    }
  }

  void prefetch_returns() const {
    constexpr std::uint32_t kAhead = 8;
    const Event* const event = queue_.ahead(kAhead);
    if (event == nullptr || event->reader.channel == kNone) return;
    const Reader& reader = event->reader;
    __builtin_prefetch(returns_.data() + channels_[reader.channel].first + reader.returns_read);
  }

  void read(Reader reader) {
    if (reader.delay == kNone) {
      const std::uint32_t callee = graph_.callee_of(reader.channel);
      if (leads_[callee] == kNone) begin_call(callee);
      reader.delay = now_ - leads_[callee];
    }
    const Spot* const sequels = graph_.sequels(reader.sequels);
    const std::uint32_t latest = now_ - reader.delay;
    Channel& channel = channels_[reader.channel];
    // Settling may add returns to this very channel, and move them.
    for (; reader.returns_read < channel.count; ++reader.returns_read) {
      const Return next = returns_[channel.first + reader.returns_read];
      if (next.time > latest)
        return queue_.push({static_cast<double>(next.time) + reader.delay, reader});
      const Spot sequel = sequels[next.column];
      if (sequel != kNone && !settled_.contains(reader.call, sequel))
        settle(reader.call, sequel, reader.opening, next.fact);
    }
    if (spare_waiting_ == kNone) spare_waiting_ = waiting_.push_back({{}, kNone});
    const std::uint32_t at = std::exchange(spare_waiting_, waiting_[spare_waiting_].earlier);
    waiting_[at] = {reader, std::exchange(channel.last_waiting, at)};
  }

  const SpotGraph& graph_;
  const Context& context_;
  RadixHeap<Event> queue_;
  std::uint32_t now_ = 0;
  std::uint32_t next_tick_ = 0;
  SettledSets settled_;                 ///< By call.
  CountedVector<std::uint32_t> leads_;  ///< When each call began.
  CountedVector<Fact> facts_;
  NodeId stepped_ = 0;  ///< The facts before it have taken their steps.
  NodeId first_fact_now_ = 0;
  NodeId end_ = kNone;
  CountedVector<Channel> channels_;
  CountedVector<Return> returns_;
  CountedVector<Waiting> waiting_;
  std::uint32_t spare_waiting_ = kNone;  ///< A list in `waiting_`.
};

}  // namespace

bool find_shortest_path(const Trace& trace, Vertex source, double max_length, PathBuffer& buffer,
                        const Context& context) {
  const SpotGraph graph(trace, source, context);
  return TracedSearch(graph, context).run(source, max_length, buffer);
}

}  // namespace gramatrix::forests
