#pragma once

#include <optional>
#include <utility>

#include "forests/forest.hpp"
#include "forests/heap.hpp"

namespace gramatrix::forests {

/// Orders the spans of a graph by their shortest paths, as Dijkstra's algorithm orders vertices.
/// Whenever the parser stops, its forest has every path that is shorter than the next span's.
class Agenda {
 public:
  struct Entry {
    std::uint64_t length;
    std::uint32_t span;
    NodeId node;

    auto operator<=>(const Entry&) const = default;
  };

  explicit Agenda(const Context& context)
      : queue_(context, kPathSearch), records_(context, kPathSearch) {}

  /// Notes one way to derive `span`. A lower bound on the length is safe too.
  void offer(std::uint32_t span, NodeId node, NodeId left, NodeId right) {
    const std::uint64_t length = length_sum(length_of(left), length_of(right));
    if (node != kNone) {
      while (records_.size() <= node) records_.add({});
      if (records_[node].is_done || length >= records_[node].length) return;
      records_[node].length = length;
    }
    queue_.push({length, span, node});
  }

  /// Each span comes once.
  std::optional<Entry> pop() {
    while (!queue_.empty()) {
      const Entry entry = queue_.pop();
      if (entry.node == kNone || !std::exchange(records_[entry.node].is_done, true)) return entry;
    }
    return std::nullopt;
  }

 private:
  struct Record {
    std::uint64_t length = kEndless + 1;
    bool is_done = false;
  };

  std::uint64_t length_of(NodeId id) const {
    return is_node(id) ? records_[id].length : is_leaf(id);
  }

  Heap<Entry> queue_;
  Pool<Record> records_;  ///< By node.
};

}  // namespace gramatrix::forests
