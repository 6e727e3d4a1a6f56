// Breadth-first search of the product of a finite automaton and the graph, from one source.
//
// Each state has the set of vertices that it is reached at, as bits and as a queue. The part of the
// queue that is not expanded yet is the state's frontier. A move to another state is taken in the
// cheapest of three ways. Pushing follows the arcs of the frontier. Sweeping reads all edges with
// the move's labels in the order of memory, which beats jumping about once the frontier is wide.
// Pulling goes the other way (Beamer, Asanovic and Patterson, 2012): it asks each vertex that the
// target lacks for one arc from the state's set, which is cheapest when few are left.
//
// Invariants: a state's bits and its queue hold the same vertices, each once; every move from the
// part of a queue before `expanded` has been taken. Distances are not wanted, so states take turns
// in any order, and a sweep or a pull may use what it has just found.
#include "graphs/frontier.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <deque>
#include <iterator>
#include <new>
#include <utility>

#include "graphs/terminals.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::StateId;

constexpr std::string_view kFrontierMemory = "the search from a source";

/// A set of vertices that remembers their order of arrival.
class VertexQueue {
 public:
  VertexQueue(Vertex vertices, const Context& context)
      : memory_(context, kFrontierMemory),
        words_(vertices / 64 + 1),
        queue_(context, kFrontierMemory) {}

  /// Call it before the first `has` or `add`. Fresh pages are zero, so untouched bits are free.
  void open() {
    if (bits_ != nullptr) return;
    memory_.resize(8 * words_);
    bits_.reset(static_cast<std::uint64_t*>(std::calloc(words_, 8)));
    if (bits_ == nullptr) throw std::bad_alloc();
  }

  bool has(Vertex vertex) const { return (bits_[vertex / 64] >> vertex % 64 & 1) != 0; }
  std::uint64_t word(std::size_t index) const { return bits_[index]; }

  void add(Vertex vertex) {
    if (has(vertex)) return;
    bits_[vertex / 64] |= std::uint64_t{1} << vertex % 64;
    queue_.push_back(vertex);
  }

  /// Adds `head(item)` for each item that `counts`. Neither that nor whether the head is new can be
  /// predicted, so the candidates of a block are first picked without a branch.
  template <typename Item, typename Counts, typename Head>
  void add_where(std::span<const Item> items, Counts counts, Head head) {
    std::array<Vertex, 512> picked;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (std::size_t first = 0; first < items.size(); first += picked.size()) {
      std::size_t count = 0;
      for (const Item item : items.subspan(first, std::min(picked.size(), items.size() - first))) {
        picked[count] = head(item);
        count += static_cast<unsigned>(counts(item)) & static_cast<unsigned>(!has(head(item)));
      }
      for (const Vertex vertex : std::span(picked).first(count)) add(vertex);
    }
  }

  std::uint32_t size() const { return queue_.size(); }
  Vertex operator[](std::uint32_t at) const { return queue_[at]; }

  std::span<const Vertex> sorted() {
    const std::span all(queue_.begin(), queue_.end());
    if (all.size() < words_ / 16) {
      std::ranges::sort(all);
      return all;
    }
    Vertex* out = all.data();
    for (std::size_t i = 0; i < words_; ++i) {
      for (std::uint64_t rest = bits_[i]; rest != 0; rest &= rest - 1) {
        *out++ = 64 * i + std::countr_zero(rest);
      }
    }
    return all;
  }

  void clear() {
    while (!queue_.empty()) bits_[queue_.pop_back() / 64] = 0;
  }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };

  Reservation memory_;
  std::size_t words_;
  std::unique_ptr<std::uint64_t[], Free> bits_;
  CountedVector<Vertex> queue_;
};

class FrontierSearch {
 public:
  FrontierSearch(const RegularQuery& regular, const Graph& graph, const Context& context)
      : graph_(graph),
        context_(context),
        memory_(context, kFrontierMemory),
        gathered_(context, kFrontierMemory) {
    const Binding binding(regular.rules.terminals, graph);
    const auto accepting = static_cast<StateId>(regular.automaton.nodes.size());
    for (const grammar::FiniteAutomaton::Node& node : regular.automaton.nodes) {
      State& state = states_.emplace_back(State{{graph.vertex_count(), context}, node.empty_moves});
      if (node.is_final) state.empty_moves.push_back(accepting);
      for (const auto [terminal, target] : node.transitions) {
        const bool reversed = regular.rules.terminals[terminal].reversed;
        add_move(state, target, reversed ? Direction::Backward : Direction::Forward,
                 binding.matches(terminal));
      }
    }
    states_.push_back({{graph.vertex_count(), context}});
  }

  /// In ascending order, until the next call. It may stop early once it has all `targets`.
  std::span<const Vertex> ends_from(Vertex source, const Selection& targets) {
    constexpr std::size_t kFewTargets = 8;
    for (State& state : states_) {
      state.reached.clear();
      state.expanded = 0;
    }
    VertexQueue& ends = states_.back().reached;
    ends.open();
    states_[0].reached.open();
    states_[0].reached.add(source);
    for (std::deque<StateId> turns = {0}; !turns.empty(); turns.pop_front()) {
      context_.poll();
      expand(states_[turns.front()], turns);
      if (targets && targets->size() <= kFewTargets &&
          std::ranges::all_of(*targets, [&](Vertex target) { return ends.has(target); })) {
        break;
      }
    }
    return ends.sorted();
  }

 private:
  /// All transitions between two states in one direction.
  struct Move {
    StateId target;
    Direction direction;
    std::vector<std::uint8_t> takes;  ///< 1 for each label that it takes.
    Label least = kNone;
    Label greatest = 0;
    std::uint64_t edges = 0;
    const ArcTable* arcs = nullptr;  ///< Looked up when it is first taken.
  };
  struct State {
    VertexQueue reached;
    std::vector<StateId> empty_moves;
    std::vector<Move> moves;
    std::uint32_t expanded = 0;
  };

  /// The arcs of so many vertices are asked for ahead of their use.
  static constexpr std::uint32_t kAhead = 8;
  /// What each of these costs, measured against one edge of a sweep.
  static constexpr double kPushedVertex = 20, kPulledVertex = 8, kReadArc = 2;

  enum class Way { Push, Sweep, Pull };

  void add_move(State& state, StateId target, Direction direction,
                std::span<const Binding::Match> matches) {
    if (matches.empty()) return;
    auto move = std::ranges::find_if(state.moves, [&](const Move& known) {
      return known.target == target && known.direction == direction;
    });
    if (move == state.moves.end()) {
      memory_.resize(memory_.bytes() + graph_.labels().size());
      move = state.moves.insert(
          move, {target, direction, std::vector<std::uint8_t>(graph_.labels().size())});
    }
    for (const Binding::Match match : matches) {
      if (std::exchange(move->takes[match.label], 1) == 0) {
        move->edges += graph_.edge_count(match.label);
      }
      move->least = std::min(move->least, match.label);
      move->greatest = std::max(move->greatest, match.label);
    }
  }

  void expand(State& state, std::deque<StateId>& turns) {
    const std::uint32_t begin = state.expanded, end = state.expanded = state.reached.size();
    GRAMATRIX_ASSERT(begin <= end && end <= graph_.vertex_count());
    const auto grow = [&](StateId id, const auto& add_to) {
      State& target = states_[id];
      target.reached.open();
      const bool was_idle = target.expanded == target.reached.size();
      add_to(target.reached);
      if (was_idle && target.expanded < target.reached.size()) turns.push_back(id);
    };
    for (const StateId id : state.empty_moves) {
      grow(id, [&](VertexQueue& to) {
        for (std::uint32_t at = begin; at < end; ++at) to.add(state.reached[at]);
      });
    }
    for (Move& move : state.moves) {
      if (move.arcs == nullptr) move.arcs = &graph_.arcs(move.direction, context_);
      grow(move.target, [&](VertexQueue& to) {
        switch (cheapest_way(move, state.reached, begin, end, to)) {
          case Way::Push:
            return push(move, state.reached, begin, end, to);
          case Way::Sweep:
            return sweep(move, state.reached, to);
          case Way::Pull:
            return pull(move, state.reached, to);
        }
      });
    }
  }

  static Direction opposite(Direction direction) {
    return direction == Direction::Forward ? Direction::Backward : Direction::Forward;
  }

  /// Those of a vertex's arcs that the move may take, and perhaps a few more.
  static std::span<const Arc> candidates(std::span<const Arc> arcs, const Move& move) {
    constexpr std::size_t kFewArcs = 24;
    if (arcs.size() <= kFewArcs) return arcs;
    const auto first = std::ranges::lower_bound(arcs, move.least, {}, &Arc::label);
    return {first, std::ranges::upper_bound(first, arcs.end(), move.greatest, {}, &Arc::label)};
  }

  Way cheapest_way(const Move& move, const VertexQueue& from, std::uint32_t begin,
                   std::uint32_t end, const VertexQueue& to) const {
    constexpr std::uint32_t kSampleEvery = 32;
    const double vertices = graph_.vertex_count(), edges = graph_.edge_count();
    if (end - begin < vertices / 1024) return Way::Push;
    double arcs = 0;
    for (std::uint32_t at = begin; at < end; at += kSampleEvery) {
      arcs += std::min(kSampleEvery, end - at) * static_cast<double>((*move.arcs)[from[at]].size());
    }
    const double taken = arcs * move.edges / edges;
    const double pushing = (end - begin) * kPushedVertex + taken * kReadArc;
    const double sweeping = move.edges + (move.greatest - move.least);
    // The chance that an arc into a vertex ends its pull is the frontier's share of all edges.
    const double tries = std::min(edges / vertices, edges / (taken + 1));
    const double pulling =
        (vertices - to.size()) * (kPulledVertex + tries * kReadArc) + vertices / 64;
    if (pulling < std::min(pushing, sweeping) && graph_.has_arcs(opposite(move.direction))) {
      return Way::Pull;
    }
    return sweeping < pushing ? Way::Sweep : Way::Push;
  }

  /// `from` and `to` may be one queue. Arcs are gathered first, so that the loop over them is long.
  void push(const Move& move, const VertexQueue& from, std::uint32_t begin, std::uint32_t end,
            VertexQueue& to) {
    constexpr std::uint32_t kGatheredArcs = 1024;
    const ArcTable& table = *move.arcs;
    for (std::uint32_t at = begin; at < end; ++at) {
      if (at + 2 * kAhead < end) {
        table.starts.prefetch(from[at + 2 * kAhead]);
        table.arcs.prefetch(table.starts[from[at + kAhead]]);
      }
      for (const Arc arc : candidates(table[from[at]], move)) {
        if (arc.label > move.greatest) break;
        gathered_.push_back(arc);
      }
      if (gathered_.size() < kGatheredArcs && at + 1 < end) continue;
      to.add_where<Arc>(
          gathered_, [takes = move.takes.data()](Arc arc) { return takes[arc.label]; },
          [](Arc arc) { return arc.to; });
      gathered_.clear();
    }
  }

  void sweep(const Move& move, const VertexQueue& from, VertexQueue& to) const {
    for (Label label = move.least; label <= move.greatest; ++label) {
      if (move.takes[label] == 0) continue;
      context_.poll();
      if (move.direction == Direction::Forward) {
        to.add_where(
            graph_.edges(label), [&](Pair edge) { return from.has(edge.from); },
            [](Pair edge) { return edge.to; });
      } else {
        to.add_where(
            graph_.edges(label), [&](Pair edge) { return from.has(edge.to); },
            [](Pair edge) { return edge.from; });
      }
    }
  }

  void pull(const Move& move, const VertexQueue& from, VertexQueue& to) const {
    const ArcTable& table = graph_.arcs(opposite(move.direction), context_);
    const std::uint64_t vertices = graph_.vertex_count();
    for (std::uint64_t first = 0; first < vertices; first += 64) {
      for (std::uint64_t lacking = ~to.word(first / 64); lacking != 0; lacking &= lacking - 1) {
        const std::uint64_t vertex = first + std::countr_zero(lacking);
        if (vertex >= vertices) break;
        for (const Arc arc : candidates(table[vertex], move)) {
          if (arc.label > move.greatest) break;
          if (move.takes[arc.label] == 0 || !from.has(arc.to)) continue;
          to.add(vertex);
          break;
        }
      }
    }
  }

  const Graph& graph_;
  const Context& context_;
  Reservation memory_;
  std::vector<State> states_;  ///< Those of the automaton, and one that all final ones lead to.
  CountedVector<Arc> gathered_;
};

class FrontierAnswer : public Answer {
 public:
  FrontierAnswer(const RegularQuery& regular, const Query& query, const Context& context)
      : sources_(selected_vertices(query.sources, query.graph.vertex_count())),
        ends_(context, kFrontierMemory) {
    FrontierSearch search(regular, query.graph, context);
    for (const Vertex source : sources_) {
      const std::span<const Vertex> ends = search.ends_from(source, query.targets);
      ends_.resize(std::size_t{ends_.size()} + ends.size());
      Vertex* const first = ends_.data() + starts_.back();
      const Vertex* const last =
          query.targets ? std::ranges::set_intersection(ends, *query.targets, first).out
                        : std::ranges::copy(ends, first).out;
      ends_.truncate(last - ends_.data());
      starts_.push_back(ends_.size());
    }
  }

  void rows(const RowSink& sink) const override {
    for (std::size_t i = 0; i < sources_.size(); ++i) {
      if (starts_[i] == starts_[i + 1]) continue;
      sink(sources_[i], {ends_.data() + starts_[i], ends_.data() + starts_[i + 1]});
    }
  }

  std::uint64_t count() const override { return ends_.size(); }

  std::vector<Vertex> reached() const override {
    std::vector<Vertex> all;
    rows([&](Vertex, std::span<const Vertex> row) {
      std::ranges::set_union(std::exchange(all, {}), row, std::back_inserter(all));
    });
    return all;
  }

 private:
  std::vector<Vertex> sources_;
  std::vector<std::uint32_t> starts_ = {0};  ///< Of each source's row in `ends_`.
  CountedVector<Vertex> ends_;
};

}  // namespace

std::unique_ptr<Answer> solve_by_frontier(const RegularQuery& regular, const Query& query,
                                          const Context& context) {
  return std::make_unique<FrontierAnswer>(regular, query, context);
}

}  // namespace gramatrix::graphs
