#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "forests/paths/cost_automaton.hpp"
#include "forests/paths/settled_sets.hpp"
#include "graphs/engine.hpp"
#include "support/radix_heap.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// Dijkstra's algorithm on the product of a recursive automaton and a graph.
///
/// A call is a box begun at a vertex, and is searched once for all its callers. A fact says that a
/// call has reached a slot at a vertex; the facts of one call, slot and index form a track. A call
/// runs on the clock of its first caller: its lead is the rank at which that one came, and the rank
/// of its facts is the lead plus their own cost. A later caller reads the same returns, each as
/// much later as it came itself. So nothing is formed that ranks above the last path asked for.
///
/// Invariants:
/// - Facts are settled in ascending order of rank, each first by a cheapest derivation.
/// - Fact n is node n of the forest, whose first alternative is that derivation.
/// - The returns of a track ascend by rank. Each caller is either in the queue, for its next
///   return, or has read them all and waits on the track.
class CostSearch {
 public:
  /// Those that the forest keeps. With `None` it stays empty.
  enum class Derivations { None, Cheapest, All };

  /// A pair that the start rule joins.
  struct Root {
    Vertex from;
    Vertex to;
    NodeId node;
    double rank;
  };

  /// `automaton` and `targets` must outlive the search.
  CostSearch(const CostAutomaton& automaton, std::span<const Vertex> sources,
             const graphs::Selection& targets, Derivations derivations, const Context& context);

  bool is_finished() const { return queue_.empty(); }

  double rank() const { return rank_; }
  double next_rank() const { return queue_.least_rank(); }

  /// Takes one event from the queue, which is not empty.
  void advance();

  /// Advances until there is another root. Returns false if none is left up to `max_rank`, or
  /// as soon as the callees have more than `patience` facts.
  bool find_root(double max_rank, std::uint64_t patience = kEndless);

  /// In ascending order of rank.
  CountedVector<Root>& roots() { return roots_; }
  Forest& forest() { return forest_; }

  std::uint64_t steps() const { return steps_; }
  std::uint64_t facts_at_top() const { return facts_at_top_; }
  std::uint64_t facts_in_callees() const { return facts_in_callees_; }

 private:
  using Slot = CostAutomaton::Slot;
  using Track = std::uint32_t;

  /// A derivation of a fact. Or, if `track` is kNone, the turn of the caller `left` to read.
  struct Event {
    double rank;
    Track track;
    Vertex vertex;
    NodeId left;
    NodeId right;
  };

  struct Call {
    Vertex entry;
    double lead;
  };

  struct Return {
    double rank;
    Vertex to;
    NodeId node;
  };

  /// Of a track that is an exit. They are a list in `returns_`.
  struct Returns {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    std::uint32_t last_waiting = kNone;
  };

  struct Caller {
    double delay;  ///< How long after the callee's first caller it came.
    Track exit;
    Track next;
    NodeId opening;
    std::uint32_t returns_read = 0;
    std::uint32_t earlier_waiting = kNone;
  };

  Track track_of(std::uint32_t call, Slot slot, std::uint32_t index);
  std::uint32_t call_of(grammar::BoxId box, Vertex entry);
  [[gnu::always_inline]] void offer(Event event) {
    if (keeps_all_ || !settled_.contains(event.track, event.vertex)) queue_.push(event);
  }
  void settle(Track track, Vertex vertex, NodeId left, NodeId right);
  void expand(Track track, Vertex vertex, NodeId node);
  /// By vertex, a rank no lower than the least that was offered. It may be null.
  float* least_offers(Track track);
  void accept(std::uint32_t call, Slot slot, Vertex target, NodeId node);
  void open(Triple key, Vertex entry, NodeId node);
  void add_return(Track exit, Vertex to, NodeId node);
  void read_returns(std::uint32_t number);
  void schedule(std::uint32_t number);

  const CostAutomaton& automaton_;
  const graphs::Selection& targets_;
  const Context& context_;
  const bool keeps_any_;
  const bool keeps_all_;
  const std::uint32_t source_count_;  ///< The first calls are theirs.
  const std::uint64_t possible_pairs_;

  RadixHeap<Event> queue_;
  double rank_ = 0;
  TripleIndex call_numbers_;  ///< Of (box, entry, 0).
  CountedVector<Call> calls_;
  TripleIndex tracks_;   ///< Of (call, slot, index).
  SettledSets settled_;  ///< By track, if only the cheapest derivations are kept.
  TripleIndex facts_;    ///< Of (track, vertex, 0), if all are.
  std::array<std::optional<CountedVector<float>>, 8> least_offers_;  ///< Of the first tracks.
  CountedVector<Returns> returns_of_;
  CountedVector<Return> returns_;
  CountedVector<Caller> callers_;

  Forest forest_;
  CountedVector<Root> roots_;
  std::uint64_t steps_ = 0;
  std::uint64_t facts_at_top_ = 0;
  std::uint64_t facts_in_callees_ = 0;
};

/// The forests of a `CostSearch`.
class CostParser : public PathParser {
 public:
  /// The graph and `context` must outlive the parser.
  CostParser(const graphs::Query& query, PathOrder order, CostAutomaton::Use use,
             const Context& context);

  /// With negative ranks, it always builds the whole forest.
  GraphParse parse_within(Ranks ranks, std::uint64_t effort) const override;

  Leaf leaf(std::uint32_t number) const override { return automaton_.leaf(number); }
  const graphs::Graph& graph() const override { return automaton_.graph(); }
  PathOrder order() const override { return automaton_.order(); }
  bool has_negative_ranks() const override { return automaton_.has_negative_ranks(); }

  const CostAutomaton& automaton() const { return automaton_; }
  std::span<const Vertex> sources() const { return sources_; }

  /// A search from some of the sources. It must not outlive the parser.
  CostSearch search(std::span<const Vertex> sources, CostSearch::Derivations derivations) const {
    return {automaton_, sources, targets_, derivations, context_};
  }

 private:
  const Context& context_;
  CostAutomaton automaton_;
  std::vector<Vertex> sources_;
  graphs::Selection targets_;
};

/// Puts the roots in ascending order of their ends. The search must then go no further.
void sort_by_ends(std::span<CostSearch::Root> roots, Vertex vertex_count, const Context& context);

}  // namespace gramatrix::forests
