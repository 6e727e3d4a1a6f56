#include "forests/paths/spot_graph.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"
#include "support/heap.hpp"

namespace gramatrix::forests {

class SpotGraph::Builder {
 public:
  Builder(SpotGraph& graph, const graphs::Trace& trace, const Context& context)
      : graph_(graph),
        trace_(trace),
        context_(context),
        spots_(context, kPathSearch, trace.node_count(), kNone),
        moves_(context, kPathSearch),
        openings_(context, kPathSearch),
        tables_(context, kPathSearch),
        table_starts_(context, kPathSearch),
        sequel_columns_(context, kPathSearch),
        bounds_(context, kPathSearch) {}

  void run(Vertex source) && {
    number_spots(source);
    for (const graphs::Trace::Link& link : trace_.links())
      moves_.push_back({spots_[link.from], {spots_[link.to], leaf_for(link.step)}});
    for (const graphs::Trace::Exit& exit : trace_.exits())
      moves_.push_back({spots_[exit.from], {column_spot(exit.column), leaf_for(exit.step)}});
    for (const graphs::Trace::Site& site : trace_.sites()) add_opening(site);
    find_bounds();
    graph_.least_length_ = bounds_[0];
    group_with_slacks(moves_, graph_.moves_);
    group_with_slacks(openings_, graph_.openings_);
    for (std::uint32_t at = 0; at < graph_.sequels_.size(); ++at) {
      Sequel& sequel = graph_.sequels_[at];
      if (sequel.to != kNone && bounds_[sequel.to] == kNone) sequel.to = kNone;
      if (sequel.to != kNone) sequel.slack = slack_of(sequel_columns_[at], {sequel.to, kNone});
    }
  }

 private:
  void number_spots(Vertex source) {
    const auto number = [&](graphs::Node node) {
      if (spots_[node] == kNone) spots_[node] = graph_.ends_.push_back(trace_.is_end(node));
    };
    CountedVector<graphs::Column>& columns = graph_.columns_;
    number(trace_.used_node(trace_.program().start(), source));
    graph_.starts_.insert({0, 0, 0});
    for (const graphs::Trace::Link& link : trace_.links()) number(link.from);
    for (const graphs::Trace::Site& site : trace_.sites()) number(site.caller);
    for (const graphs::Trace::Exit& exit : trace_.exits()) {
      number(exit.from);
      columns.push_back(exit.column);
    }
    for (graphs::Node node = 0; node < trace_.node_count(); ++node) {
      if (trace_.is_end(node)) number(node);
    }
    std::ranges::sort(columns);
    columns.truncate(std::unique(columns.begin(), columns.end()) - columns.begin());
    graph_.families_.resize(columns.size());
  }

  /// Of the first used column from `column` on.
  Spot column_spot(graphs::Column column) const {
    const auto* const at = std::ranges::lower_bound(graph_.columns_, column);
    return graph_.first_column() + (at - graph_.columns_.begin());
  }

  Spot spot_at(grammar::StateId state, Vertex vertex) const {
    const graphs::Node node = trace_.used_node(state, vertex);
    return node == kNone ? kNone : spots_[node];
  }

  NodeId leaf_for(const graphs::WalkedEdge& step) {
    return step.exists() ? leaf_of(graph_.edges_.push_back(step)) : kNone;
  }

  void add_opening(const graphs::Trace::Site& site) {
    const graphs::Program::Call& call = trace_.program().call(site.call);
    GRAMATRIX_ASSERT(call.callees.size() == 1);
    const graphs::Program::Range range = trace_.columns_of(site.call, site.opening);
    const Spot family = column_spot(range.begin);
    const auto [table, is_new] = tables_.insert({call.next, family, 0});
    if (is_new) add_sequels(call.next, family, column_spot(range.end));
    const Spot start = spot_at(call.callees[0], site.entry);
    const std::uint32_t callee = graph_.starts_.insert({start, 0, 0}).first;
    const std::uint32_t channel = graph_.channels_.insert({callee, family, 0}).first;
    openings_.push_back(
        {spots_[site.caller], {{start, leaf_for(site.opening)}, channel, table_starts_[table]}});
  }

  void add_sequels(grammar::StateId next, Spot family, Spot end) {
    table_starts_.push_back(graph_.sequels_.size());
    for (Spot column = family; column < end; ++column) {
      const std::uint32_t at = column - graph_.first_column();
      graph_.families_[at] = family;
      graph_.sequels_.push_back({spot_at(next, trace_.program().vertex_of(graph_.columns_[at]))});
      sequel_columns_.push_back(column);
    }
  }

  /// Dijkstra's algorithm, backwards from the ends.
  void find_bounds() {
    const Groups<Move> backwards(graph_.size(), context_, [&](auto put) {
      for (const auto& [from, move] : moves_) put(move.to, Move{from, move.leaf});
      for (const auto& [from, opening] : openings_) put(opening.to, Move{from, opening.leaf});
      for (std::uint32_t at = 0; at < graph_.sequels_.size(); ++at) {
        const Spot to = graph_.sequels_[at].to;
        if (to != kNone) put(to, Move{sequel_columns_[at], kNone});
      }
    });
    bounds_.assign(graph_.size(), kNone);
    Heap<std::pair<std::uint32_t, Spot>> queue(context_, kPathSearch);
    const auto offer = [&](Spot spot, std::uint32_t bound) {
      if (bound < bounds_[spot]) queue.push({bounds_[spot] = bound, spot});
    };
    for (Spot place = 0; place < graph_.first_column(); ++place) {
      if (graph_.is_end(place)) offer(place, 0);
    }
    while (!queue.empty()) {
      const auto [bound, spot] = queue.pop();
      if (bound > bounds_[spot]) continue;
      for (const Move& back : backwards[spot]) offer(back.to, bound + edges_of(back));
    }
  }

  static std::uint32_t edges_of(const Move& move) { return move.leaf == kNone ? 0 : 1; }

  std::uint32_t slack_of(Spot from, const Move& move) const {
    GRAMATRIX_ASSERT(bounds_[move.to] != kNone);
    GRAMATRIX_ASSERT(edges_of(move) + bounds_[move.to] >= bounds_[from]);
    return edges_of(move) + bounds_[move.to] - bounds_[from];
  }

  template <typename Kind>
  void group_with_slacks(CountedVector<std::pair<Spot, Kind>>& ways,
                         std::optional<Groups<Kind>>& groups) const {
    const auto is_dead_end = [&](const auto& way) { return bounds_[way.second.to] == kNone; };
    ways.truncate(std::remove_if(ways.begin(), ways.end(), is_dead_end) - ways.begin());
    for (auto& [from, way] : ways) way.slack = slack_of(from, way);
    groups.emplace(graph_.first_column(), context_, [&](auto put) {
      for (const auto& [from, way] : ways) put(from, way);
    });
  }

  SpotGraph& graph_;
  const graphs::Trace& trace_;
  const Context& context_;
  CountedVector<Spot> spots_;  ///< By node of the trace.
  CountedVector<std::pair<Spot, Move>> moves_;
  CountedVector<std::pair<Spot, Opening>> openings_;
  TripleIndex tables_;  ///< The runs of sequels, as (next state, family, 0).
  CountedVector<std::uint32_t> table_starts_;
  CountedVector<Spot> sequel_columns_;  ///< The column that each sequel follows.
  CountedVector<std::uint32_t> bounds_;
};

SpotGraph::SpotGraph(const graphs::Trace& trace, Vertex source, const Context& context)
    : ends_(context, kPathSearch),
      columns_(context, kPathSearch),
      families_(context, kPathSearch),
      starts_(context, kPathSearch),
      channels_(context, kPathSearch),
      sequels_(context, kPathSearch),
      edges_(context, kPathSearch) {
  Builder(*this, trace, context).run(source);
}

Leaf SpotGraph::leaf(NodeId id) const {
  const auto [edge, reversed] = edges_[edge_of(id)];
  return {edge.label, reversed, reversed ? edge.from : edge.to};
}

}  // namespace gramatrix::forests
