#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gramatrix {

/// Finds strongly connected components by Tarjan's algorithm in Pearce's form, without recursion.
/// It needs one number for each vertex, and reads the graph through `Graph`, so it can visit a
/// small part of a graph that keeps changing:
///
///     std::uint32_t& rank(vertex)       kUnvisited at first; kFinished once it is reported
///     std::uint32_t first_edge(vertex)
///     bool has_edge(vertex, edge)       false past the vertex's last edge
///     std::uint32_t next_edge(edge)
///     std::uint32_t target(edge)
class ComponentSearch {
 public:
  static constexpr std::uint32_t kUnvisited = 0;
  static constexpr std::uint32_t kFinished = 0xFFFFFFFF;

  /// Calls `report(vertex, is_first)` for each unvisited vertex that `root` leads to. A component's
  /// vertices come together, and after those of every component that it leads to.
  template <typename Graph, typename Report>
  void run(Graph&& graph, std::uint32_t root, Report report) {
    std::uint32_t next_rank = 1;  // The rank of an open vertex is the least that it reaches.
    const auto enter = [&](std::uint32_t vertex) {
      return Frame{vertex, graph.first_edge(vertex), graph.rank(vertex) = next_rank++};
    };
    for (Frame frame = enter(root);;) {
      std::uint32_t& rank = graph.rank(frame.vertex);
      if (graph.has_edge(frame.vertex, frame.edge)) {
        // An edge to a new vertex is looked at again on the way back, to take that one's rank.
        const std::uint32_t target = graph.target(frame.edge);
        if (graph.rank(target) == kUnvisited) {
          path_.push_back(frame);
          frame = enter(target);
        } else {
          rank = std::min(rank, graph.rank(target));
          frame.edge = graph.next_edge(frame.edge);
        }
        continue;
      }
      if (rank < frame.own_rank) {
        waiting_.push_back(frame.vertex);
      } else {
        rank = kFinished;
        report(frame.vertex, true);
        for (; !waiting_.empty() && graph.rank(waiting_.back()) >= frame.own_rank;
             waiting_.pop_back()) {
          graph.rank(waiting_.back()) = kFinished;
          report(waiting_.back(), false);
        }
      }
      if (path_.empty()) return;
      frame = path_.back();
      path_.pop_back();
    }
  }

  std::uint64_t bytes() const { return sizeof(Frame) * path_.capacity() + 4 * waiting_.capacity(); }

 private:
  struct Frame {
    std::uint32_t vertex;
    std::uint32_t edge;
    std::uint32_t own_rank;
  };

  std::vector<Frame> path_;
  std::vector<std::uint32_t> waiting_;  ///< Left by the search, in a component that is still open.
};

}  // namespace gramatrix
