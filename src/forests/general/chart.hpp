#pragma once

#include <utility>

#include "forests/general/task.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

inline constexpr std::string_view kParserState = "the state of the parser";

/// What GLL and GLR share: the input, the spans found so far with their forest nodes, and the
/// meaning of conjunction and negation.
///
/// A string is parsed one position at a time, and only the spans that end at the current position
/// are indexed, which keeps the index in the cache. A graph is parsed in one go.
class Chart {
 public:
  Chart(const Task& task, const Context& context);

  const Machine& machine() const { return task_.machine; }
  bool on_string() const { return task_.steps == nullptr; }

  /// Whether a span is short enough, and the next letter of a string allows it.
  bool is_viable(Slot slot, Vertex from, Vertex to) const {
    return !on_string() || (to - from <= task_.max_length &&
                            (lookahead_ == kNone || machine().may_precede(slot, lookahead_)));
  }

  /// Calls `visit(terminal, leaf, target)` for each edge that leaves `vertex`.
  template <typename Visit>
  void for_each_edge(Vertex vertex, Visit visit) const {
    if (on_string()) {
      if (terminal_ != kNone) visit(terminal_, leaf_of(vertex), vertex + 1);
      return;
    }
    for_each_step(task_.steps->from(vertex), visit);
  }

  /// As `for_each_edge` on a graph, but it may leave out edges that `state` does not take.
  template <typename Visit>
  void for_each_edge_of(const grammar::State& state, Vertex vertex, Visit visit) const {
    const std::span<const graphs::Step> all = task_.steps->from(vertex);
    if (all.size() <= 2 * state.terminals.size()) return for_each_step(all, visit);
    for (const grammar::Transition move : state.terminals) {
      for_each_step(task_.steps->from(vertex, move.symbol), visit);
    }
  }

  /// Spans are triples (slot, from, to), numbered in order of discovery.
  std::uint32_t size() const { return spans_.size(); }
  Triple span(std::uint32_t number) const { return spans_[number]; }
  std::uint32_t find(Triple span) const { return spans_.find(span); }
  NodeId node(std::uint32_t number) const { return task_.builds_forest ? nodes_[number] : kNone; }

  /// Adds a span with its first derivation, unless it is known. Returns its number and whether it
  /// is new.
  std::pair<std::uint32_t, bool> add(Triple span, NodeId left, NodeId right) {
    count_step();
    const auto found = spans_.insert(span);
    if (found.second && task_.builds_forest) nodes_.push_back(new_node(span, left, right));
    return found;
  }

  void add_alternative(std::uint32_t number, NodeId left, NodeId right) {
    if (task_.builds_forest) outcome_.forest.add_alternative(nodes_[number], left, right);
  }

  /// Adds a new span that needs no node, because it is empty and has no other derivation.
  void add_empty(Triple span);

  /// Adds the span of a conjunction if all its operands have it. Otherwise the number is kNone.
  std::pair<std::uint32_t, bool> conjoin(BoxId conjunction, Vertex from, Vertex to);

  /// A negation that began at `from`, on behalf of `owner`: a node of the parser's stack.
  struct Negation {
    BoxId box;
    Vertex from;
    std::uint32_t owner;
  };

  /// Keeps it for the later positions. The caller deals with the empty span.
  void open_negation(Negation negation) { negations_.push_back(negation); }
  bool has_open_negations() const { return !negations_.empty(); }

  /// The next open negation that holds up to the current position, or null. Call it only when all
  /// else is done: shorter spans and lower strata come first, so each operand is then complete.
  const Negation* next_negation();

  /// Forgets the spans, and turns to `position` of the string.
  void move_to(Vertex position);
  void ignore_lookahead() { lookahead_ = kNone; }

  void count_step() {
    if (++outcome_.steps % 65536 == 0) context_.poll();
  }

  /// Whether the effort is spent. If so, the outcome says that the parser gave up.
  bool gives_up() { return outcome_.gave_up = outcome_.steps > task_.effort; }

  void add_root(Root root) {
    if (task_.hops_to_target(root.to) == 0) outcome_.roots.push_back(root);
  }

  Outcome& outcome() { return outcome_; }

 private:
  template <typename Visit>
  void for_each_step(std::span<const graphs::Step> steps, Visit visit) const {
    for (const graphs::Step& step : steps) {
      if (task_.hops_to_target(step.to) == kNone) continue;
      visit(step.terminal, leaf_of(edge_number(*task_.steps, step)), step.to);
    }
  }

  NodeId new_node(Triple span, NodeId left, NodeId right) {
    const Machine::BoxFacts& facts = machine().facts(machine().box_of(span.a));
    const NodeKind kind = machine().is_finish(span.a) ? facts.kind : NodeKind::Part;
    if (kind == NodeKind::Negation) left = right = kNone;  // A folded one has a body.
    return outcome_.forest.add(kind, facts.rule, span.b, span.c, left, right);
  }

  const Task& task_;
  const Context& context_;
  Outcome outcome_;
  TripleIndex spans_;
  CountedVector<NodeId> nodes_;

  Vertex position_ = 0;
  std::uint32_t lookahead_ = kNone;
  grammar::TerminalId terminal_ = kNone;

  CountedVector<Negation>
      negations_;  ///< The first `sorted_` are in the reverse order of deciding.
  std::uint32_t sorted_ = 0;
  std::uint32_t undecided_ = 0;
};

}  // namespace gramatrix::forests
