#include "forests/paths/cost_search.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "forests/paths/doubling_lists.hpp"
#include "support/assert.hpp"
#include "support/radix_sort.hpp"

namespace gramatrix::forests {
namespace {

/// A bound that takes half the cache of the rank itself.
float float_above(double rank) {
  using Limits = std::numeric_limits<float>;
  const double above = rank * (1.0 + Limits::epsilon()) + Limits::min();
  return above < Limits::max() ? static_cast<float>(above) : Limits::infinity();
}

}  // namespace

CostSearch::CostSearch(const CostAutomaton& automaton, std::span<const Vertex> sources,
                       const graphs::Selection& targets, Derivations derivations,
                       const Context& context)
    : automaton_(automaton),
      targets_(targets),
      context_(context),
      keeps_any_(derivations != Derivations::None),
      keeps_all_(derivations == Derivations::All),
      source_count_(static_cast<std::uint32_t>(sources.size())),
      possible_pairs_(sources.size() *
                      (targets ? targets->size() : automaton.graph().vertex_count())),
      queue_(context, kPathSearch),
      call_numbers_(context, kPathSearch),
      calls_(context, kPathSearch),
      tracks_(context, kPathSearch),
      settled_(automaton.graph().vertex_count(), context),
      facts_(context, kPathSearch),
      returns_of_(context, kPathSearch),
      returns_(context, kPathSearch),
      callers_(context, kPathSearch),
      forest_(context),
      roots_(context, kPathSearch) {
  if (possible_pairs_ == 0) return;
  for (const Vertex source : sources) call_of(automaton.top_box(), source);
}

CostSearch::Track CostSearch::track_of(std::uint32_t call, Slot slot, std::uint32_t index) {
  const auto [track, is_new] = tracks_.insert({call, slot, index});
  if (is_new) {
    settled_.add_set();
    returns_of_.push_back({});
  }
  return track;
}

std::uint32_t CostSearch::call_of(grammar::BoxId box, Vertex entry) {
  const auto [call, is_new] = call_numbers_.insert({box, entry, 0});
  if (is_new) {
    calls_.push_back({entry, rank_});
    offer({rank_, track_of(call, automaton_.start_of(box), 0), entry, kNone, kNone});
  }
  return call;
}

void CostSearch::advance() {
  constexpr std::uint64_t kPollEvery = 4096;
  const Event event = queue_.pop([&](const Event& near) {
    if (near.track == kNone) return true;
    if (settled_.contains(near.track, near.vertex)) return false;
    automaton_.prefetch(near.vertex);
    return true;
  });
  GRAMATRIX_ASSERT(event.rank >= rank_);
  rank_ = event.rank;
  if (rank_ == grammar::kInfiniteCost) throw LimitError("the cost or length of a path overflows");
  if (++steps_ % kPollEvery == 0) context_.poll();
  if (event.track == kNone) {
    read_returns(event.left);
  } else {
    settle(event.track, event.vertex, event.left, event.right);
  }
}

bool CostSearch::find_root(double max_rank, std::uint64_t patience) {
  const std::uint32_t known = roots_.size();
  while (roots_.size() == known) {
    if (known == possible_pairs_ || is_finished() || next_rank() > max_rank) return false;
    if (facts_in_callees_ > patience) return false;
    advance();
  }
  return true;
}

void CostSearch::settle(Track track, Vertex vertex, NodeId left, NodeId right) {
  if (keeps_all_) {
    const auto [known, is_new] = facts_.insert({track, vertex, 0});
    if (!is_new) return forest_.add_alternative(known, left, right);
    GRAMATRIX_ASSERT(known == forest_.size());
  } else if (!settled_.insert(track, vertex)) {
    return;
  }
  const Triple key = tracks_[track];
  const Vertex entry = calls_[key.a].entry;
  const NodeId node =
      keeps_any_ ? forest_.add(NodeKind::Part, 0, entry, vertex, left, right) : kNone;
  ++(key.a < source_count_ ? facts_at_top_ : facts_in_callees_);
  switch (automaton_.kind(key.b)) {
    case CostAutomaton::Kind::State:
      return expand(track, vertex, node);
    case CostAutomaton::Kind::Opening:
      return open(key, vertex, node);
    case CostAutomaton::Kind::Exit:
      return add_return(track, vertex, node);
    case CostAutomaton::Kind::Accept:
      roots_.push_back({entry, vertex, node, rank_});
  }
}

void CostSearch::expand(Track track, Vertex vertex, NodeId node) {
  constexpr std::size_t kManyEdges = 8;
  const std::uint32_t call = tracks_[track].a;
  const Slot state = tracks_[track].b;
  for (const CostAutomaton::Stay& stay : automaton_.stays(state)) {
    if (automaton_.kind(stay.slot) != CostAutomaton::Kind::Accept) {
      offer({rank_ + stay.rank, track_of(call, stay.slot, 0), vertex, node, stay.mark});
    } else if (!targets_ || std::ranges::binary_search(*targets_, vertex)) {
      accept(call, stay.slot, vertex, node);
    }
  }
  automaton_.each_move(state, vertex, [&](Slot slot, std::uint32_t index, const auto& run) {
    const Track next = slot == state ? track : track_of(call, slot, index);
    float* const offered = run.arcs.size() >= kManyEdges ? least_offers(next) : nullptr;
    for (std::uint32_t i = 0; i < run.arcs.size(); ++i) {
      const Vertex to = run.arcs[i].to;
      const double rank = rank_ + automaton_.rank_of(run, i);
      if (offered != nullptr) {
        if (rank > offered[to]) continue;
        offered[to] = float_above(rank);
      }
      offer({rank, next, to, node, leaf_of(run.first_leaf + i)});
    }
  });
}

// A fact is offered once for each way to it, and where vertices have many edges most offers lose.
// A rank for each vertex spares those the queue. That pays for the few tracks of a regular query,
// once the search has grown.
float* CostSearch::least_offers(Track track) {
  constexpr std::uint32_t kVerticesPerStep = 64;
  if (track >= least_offers_.size() || keeps_all_) return nullptr;
  std::optional<CountedVector<float>>& ranks = least_offers_[track];
  if (!ranks) {
    const Vertex vertices = automaton_.graph().vertex_count();
    if (steps_ < vertices / kVerticesPerStep) return nullptr;
    ranks.emplace(context_, kPathSearch, vertices, std::numeric_limits<float>::infinity());
  }
  return ranks->data();
}

// Only a forest needs a node of its own for a root, and only several final states can repeat one.
void CostSearch::accept(std::uint32_t call, Slot slot, Vertex target, NodeId node) {
  if (keeps_all_) return settle(track_of(call, slot, 0), target, node, kNone);
  if (automaton_.accepting_states() == 1 || settled_.insert(track_of(call, slot, 0), target))
    roots_.push_back({calls_[call].entry, target, node, rank_});
}

void CostSearch::open(Triple key, Vertex entry, NodeId node) {
  const CostAutomaton::Opening& opening = automaton_.opening(key.b);
  const std::uint32_t callee = call_of(opening.callee, entry);
  schedule(callers_.push_back({.delay = rank_ - calls_[callee].lead,
                               .exit = track_of(callee, opening.exit, key.c),
                               .next = track_of(key.a, opening.next, 0),
                               .opening = node}));
}

void CostSearch::add_return(Track exit, Vertex to, NodeId node) {
  Returns& list = returns_of_[exit];
  append_doubling(returns_, list.first, list.count, {rank_, to, node});
  for (std::uint32_t caller = std::exchange(list.last_waiting, kNone); caller != kNone;
       caller = callers_[caller].earlier_waiting) {
    schedule(caller);
  }
}

void CostSearch::schedule(std::uint32_t number) {
  Caller& caller = callers_[number];
  Returns& list = returns_of_[caller.exit];
  if (caller.returns_read == list.count) {
    caller.earlier_waiting = std::exchange(list.last_waiting, number);
    return;
  }
  // Rounding may put the sum just below the current rank.
  const double rank = returns_[list.first + caller.returns_read].rank + caller.delay;
  queue_.push({std::max(rank, rank_), kNone, 0, number, kNone});
}

// Settling a state only adds to the queue, so the caller and the returns stay where they are.
void CostSearch::read_returns(std::uint32_t number) {
  Caller& caller = callers_[number];
  const Returns list = returns_of_[caller.exit];
  const Return* const first = returns_.data() + list.first;
  const Return* next = first + caller.returns_read;
  for (; next != first + list.count && next->rank + caller.delay <= rank_; ++next) {
    if (keeps_all_ || !settled_.contains(caller.next, next->to))
      settle(caller.next, next->to, caller.opening, next->node);
  }
  const auto read = static_cast<std::uint32_t>(next - first);
  if (keeps_all_) steps_ += read - caller.returns_read;
  caller.returns_read = read;
  schedule(number);
}

void sort_by_ends(std::span<CostSearch::Root> roots, Vertex vertex_count, const Context& context) {
  if (roots.empty()) return;
  const Reservation scratch(context, kPathSearch, roots.size_bytes());
  const auto [first, last] = std::ranges::minmax(roots, {}, &CostSearch::Root::from);
  const std::uint64_t lowest = first.from, width = vertex_count;
  radix_sort(roots, (last.from - lowest + 1) * width,
             [=](const CostSearch::Root& root) { return (root.from - lowest) * width + root.to; });
}

CostParser::CostParser(const graphs::Query& query, PathOrder order, CostAutomaton::Use use,
                       const Context& context)
    : context_(context),
      automaton_(query.rules, query.graph, order, use, context),
      sources_(graphs::selected_vertices(query.sources, query.graph.vertex_count())),
      targets_(query.targets) {}

GraphParse CostParser::parse_within(Ranks ranks, std::uint64_t effort) const {
  CostSearch all = search(sources_, CostSearch::Derivations::All);
  const auto stops_before = [&](double rank) {
    const bool has_enough = rank > ranks.least && !all.roots().empty() && all.steps() >= effort;
    return rank > all.rank() && (rank > ranks.most || has_enough);
  };
  while (!all.is_finished() && !stops_before(all.next_rank())) all.advance();
  sort_by_ends(all.roots(), graph().vertex_count(), context_);
  GraphParse parse{std::move(all.forest()), {}, all.next_rank(), all.steps()};
  for (const CostSearch::Root& root : all.roots()) parse.roots.push_back(root.node);
  return parse;
}

}  // namespace gramatrix::forests
