#pragma once

#include "forests/general/chart.hpp"
#include "support/heap.hpp"

namespace gramatrix::forests {

/// Hands out the spans of a graph in the order of an A* search, and stops where the task says.
///
/// A span's rank is the shortest way from a source to the start of its call, plus its own shortest
/// path, plus the fewest edges from its end to a target. No whole path through it is shorter, so
/// the forest always has every path that is shorter than the next rank.
class Agenda {
 public:
  /// The task builds a forest and has `path_lengths`.
  Agenda(const Task& task, Chart& chart, const Context& context)
      : task_(task),
        chart_(chart),
        queue_(context, kPathSearch),
        records_(context, kPathSearch),
        leads_(context, kPathSearch) {}

  /// Notes the next call, made by the current span. Being the first, that has the shortest lead.
  void add_call() { leads_.push_back(current_length_); }

  /// Notes one way to derive a span of `call`.
  void offer(std::uint32_t span, std::uint32_t call, NodeId left, NodeId right);

  /// Offers a conjunction at the length of its longest conjunct, which is a lower bound.
  void offer_conjunction(std::uint32_t span, std::uint32_t call);

  /// Whether the lengths of all conjuncts are there and final.
  bool can_conjoin(BoxId conjunction, Vertex from, Vertex to) const;

  /// Each span once, and then kNone.
  std::uint32_t next();

 private:
  struct Entry {
    std::uint64_t rank;
    std::uint32_t span;

    auto operator<=>(const Entry&) const = default;
  };

  struct Record {
    std::uint64_t length : 63 = kEndless + 1;
    std::uint64_t is_done : 1 = 0;
  };

  std::uint64_t length_of(NodeId id) const {
    return is_node(id) ? records_[id].length : is_leaf(id);
  }
  void push(std::uint32_t span, std::uint32_t call, std::uint64_t length);
  bool stops_before(std::uint64_t rank);

  const Task& task_;
  Chart& chart_;
  Heap<Entry> queue_;
  CountedVector<Record> records_;       ///< By node.
  CountedVector<std::uint64_t> leads_;  ///< By call: the shortest way to it from a source.
  std::uint64_t current_rank_ = 0;
  std::uint64_t current_length_ = 0;  ///< From a source to the end of the current span.
};

}  // namespace gramatrix::forests
