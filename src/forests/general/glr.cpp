#include <algorithm>

#include "forests/general/chart.hpp"
#include "forests/general/item_sets.hpp"
#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

/// As in BRNGLR, a reduction goes back over one edge of the stack at a time and each such step is
/// made once, which keeps the work cubic. A reduction also stays at each node that it passes, to go
/// on along edges that come later. That one rule covers hidden left recursion, nullable tails and
/// the cycles of a graph, where Tomita's algorithm fails.
///
/// In the chart, span (state, from, to) is the rest of a box from that state: its node is a suffix.
class Glr {
 public:
  Glr(const Task& task, const Context& context)
      : task_(task),
        machine_(task.machine),
        chart_(task, context),
        sets_(task.machine, context),
        tops_(context, kParserState),
        recent_tops_(context, kParserState),
        edges_(context, kParserState),
        reductions_(context, kParserState),
        passes_(context, kParserState),
        alternatives_(context, kParserState),
        shifts_(context, kParserState) {}

  Outcome run() && {
    if (chart_.on_string()) {
      parse_string();
    } else {
      for (const Vertex source : task_.sources) top_for(0, source);
      drain();
    }
    return std::move(chart_.outcome());
  }

 private:
  /// A node of the graph-structured stack.
  struct Top {
    std::uint32_t set;
    Vertex vertex;
    std::uint32_t edges = kNone;
    std::uint32_t passes = kNone;
  };

  struct Edge {
    const ItemSets::Move* move;
    std::uint32_t below;
    NodeId node;
    std::uint32_t next = kNone;
  };

  /// By the number of a reduction: its suffix, and the one that passed the same top before it.
  struct Pass {
    NodeId suffix;
    std::uint32_t next = kNone;
  };

  void parse_string() {
    for (Vertex at = 0;; ++at) {
      chart_.move_to(at);
      recent_tops_.clear();
      first_recent_top_ = tops_.size();
      reductions_.clear();
      passes_.clear();
      alternatives_.clear();
      reductions_done_ = 0;
      for (const Edge edge : shifts_) link(edge, at);
      shifts_.clear();
      if (at < task_.starts) top_for(0, at);
      drain();
      while (const Chart::Negation* negation = chart_.next_negation()) {
        reduce(machine_.finish_of(negation->box), negation->owner, at, kNone, kNone);
        drain();
      }
      const bool is_alive =
          !shifts_.empty() || chart_.has_open_negations() || at + 1 < task_.starts;
      if (!is_alive || at == task_.letters.size() || chart_.gives_up()) return;
    }
  }

  void drain() {
    while (tops_done_ < tops_.size() || reductions_done_ < reductions_.size()) {
      if (reductions_done_ < reductions_.size()) {
        continue_reduction(reductions_done_++);
      } else {
        expand(tops_done_++);
      }
    }
  }

  std::uint32_t top_for(std::uint32_t set, Vertex vertex) {
    const auto [number, is_new] = recent_tops_.insert({set, vertex, 0});
    if (is_new) tops_.push_back({set, vertex});
    return first_recent_top_ + number;
  }

  void expand(std::uint32_t id) {
    const Top top = tops_[id];
    const Vertex at = top.vertex;
    for (const StateId item : sets_[top.set].finals) {
      if (!chart_.is_viable(machine_.finish_of(machine_.box_of(item)), at, at)) continue;
      reduce(item, id, at, kNone, kNone);
    }
    for (const BoxId box : sets_[top.set].negations) {
      chart_.open_negation({box, at, id});
      if (machine_.facts(box).nullable) reduce(machine_.finish_of(box), id, at, kNone, kNone);
    }
    chart_.for_each_edge(at, [&](grammar::TerminalId terminal, NodeId leaf, Vertex to) {
      const ItemSets::Move& move = sets_.after_terminal(top.set, terminal);
      if (move.target == kNone) return;
      if (chart_.on_string()) {
        shifts_.push_back({&move, id, leaf});
      } else {
        link({&move, id, leaf}, to);
      }
    });
  }

  void link(Edge edge, Vertex vertex) {
    GRAMATRIX_ASSERT(!chart_.on_string() || tops_[edge.below].vertex <= vertex);
    Top& top = tops_[top_for(edge.move->target, vertex)];
    edge.next = top.edges;
    top.edges = edges_.push_back(edge);
    for (std::uint32_t pass = top.passes; pass != kNone; pass = passes_[pass].next) {
      go_back(pass, edge);
    }
  }

  /// Notes that the rest of a box from `slot` derives the span from `top` to `end` in this way.
  void reduce(Slot slot, std::uint32_t top, Vertex end, NodeId left, NodeId right) {
    const Vertex from = tops_[top].vertex;
    if (chart_.on_string() && end - from > task_.max_length) return;
    const auto [span, is_new] = chart_.add({slot, from, end}, left, right);
    // Several tops at one vertex may find the same alternative.
    if (task_.builds_forest && alternatives_.insert({span, left, right}).second && !is_new) {
      chart_.add_alternative(span, left, right);
    }
    schedule(span, top);
  }

  void schedule(std::uint32_t span, std::uint32_t top) {
    const Triple key = {chart_.span(span).a, top, chart_.span(span).c};
    if (reductions_.insert(key).second) passes_.push_back({chart_.node(span)});
  }

  void continue_reduction(std::uint32_t number) {
    const auto [slot, top, end] = reductions_[number];
    const BoxId box = machine_.box_of(slot);
    if (machine_.is_finish(slot)) return complete(box, top, end, passes_[number].suffix);
    if (slot == machine_.box(box).start &&
        std::ranges::binary_search(sets_[tops_[top].set].predicted, box)) {
      reduce(machine_.finish_of(box), top, end, passes_[number].suffix, kNone);
    }
    if (top >= first_recent_top_) passes_[number].next = std::exchange(tops_[top].passes, number);
    for (std::uint32_t edge = tops_[top].edges; edge != kNone; edge = edges_[edge].next) {
      go_back(number, edges_[edge]);
    }
  }

  void go_back(std::uint32_t reduction, Edge edge) {
    const Triple reached = reductions_[reduction];
    const auto& steps = edge.move->steps;
    auto step = std::ranges::lower_bound(steps, reached.a, {}, &ItemSets::Move::ItemStep::after);
    for (; step != steps.end() && step->after == reached.a; ++step) {
      reduce(step->before, edge.below, reached.c, edge.node, passes_[reduction].suffix);
    }
  }

  void complete(BoxId box, std::uint32_t id, Vertex end, NodeId node) {
    const Top top = tops_[id];
    if (top.set == 0 && box == machine_.start()) chart_.add_root({top.vertex, end, node});
    const ItemSets::Move& move = sets_.after_box(top.set, box);
    if (move.target != kNone) link({&move, id, node}, end);
    for (const BoxId conjunction : sets_[top.set].conjunctions) {
      if (std::ranges::count(machine_.box(conjunction).operands, box) == 0) continue;
      const std::uint32_t span = chart_.conjoin(conjunction, top.vertex, end).first;
      if (span != kNone) schedule(span, id);
    }
  }

  const Task& task_;
  const Machine& machine_;
  Chart chart_;
  ItemSets sets_;

  CountedVector<Top> tops_;
  std::uint32_t tops_done_ = 0;
  /// The tops that can still gain edges: on a string, those of the current position.
  TripleIndex recent_tops_;
  std::uint32_t first_recent_top_ = 0;
  CountedVector<Edge> edges_;

  TripleIndex reductions_;  ///< (slot, top, end)
  std::uint32_t reductions_done_ = 0;
  CountedVector<Pass> passes_;
  TripleIndex alternatives_;
  CountedVector<Edge>
      shifts_;  ///< Over the current letter of a string, held until the next position.
};

}  // namespace

Outcome parse_glr(const Task& task, const Context& context) { return Glr(task, context).run(); }

}  // namespace gramatrix::forests
