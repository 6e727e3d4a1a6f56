#pragma once

#include <cstdint>
#include <vector>

#include "graphs/counted_vector.hpp"
#include "graphs/matrix/rows.hpp"

namespace gramatrix::graphs {

using Node = std::uint32_t;
inline constexpr std::uint32_t kNone = ~0U;

/// Rows that include each other, kept up to date as inclusions and columns are added. A wave visits
/// only the nodes downstream of a change, once each and in topological order, and merges cycles.
class Network {
 public:
  Network(RowStore& store, const Context& context);

  Node add_node() { return nodes_.push_back({.parent = nodes_.size()}); }

  /// From the next wave on, the row of `user` includes that of `used`.
  void link(Node user, Node used);
  void feed(Node node, Word word);

  /// Asks that `watcher` be reported whenever the row of `node` grows.
  void watch(Node node, std::uint32_t watcher) {
    NodeState& state = nodes_[find(node)];
    state.watchers = links_.push_back({watcher, state.watchers});
  }

  Row* row(Node node) { return nodes_[find(node)].row; }
  bool settled() const { return changed_.empty(); }

  /// Runs one wave and appends the watchers of the rows that grew.
  void propagate(std::vector<std::uint32_t>& watchers);

 private:
  struct NodeState {
    Row* row = nullptr;
    Node parent;                     ///< Itself, unless it was merged into another node.
    std::uint32_t users = kNone;     ///< A list in `links_`.
    std::uint32_t watchers = kNone;  ///< A list in `links_`.
    std::uint32_t inputs = kNone;    ///< A list in `inputs_`.
    std::uint32_t rank = 0;          ///< Tarjan's low link; 0 outside a wave.
  };
  struct Link {
    std::uint32_t target;
    std::uint32_t next;
  };
  /// A word or, if `bits` is zero, the row of node `source`.
  struct Input {
    std::uint64_t bits;
    std::uint32_t source;
    std::uint32_t next;
  };
  struct Frame {
    Node node;
    std::uint32_t link;
    std::uint32_t rank;
  };
  struct Visit {
    Node node;
    bool ends_component;
  };

  Node find(Node node) {
    while (nodes_[node].parent != node)
      node = nodes_[node].parent = nodes_[nodes_[node].parent].parent;
    return node;
  }

  void add_input(Node node, std::uint32_t source, std::uint64_t bits);
  void order_from(Node root);
  void update(std::uint32_t first, std::uint32_t last, std::vector<std::uint32_t>& watchers);
  void merge(Node node, Node into);
  void notify_users(Node node);

  RowStore& store_;
  const Context& context_;
  CountedVector<NodeState> nodes_;
  CountedVector<Link> links_;
  CountedVector<Input> inputs_;
  CountedVector<Node> changed_;  ///< The nodes that have inputs.
  CountedVector<Frame> frames_;
  CountedVector<Node> unfinished_;
  CountedVector<Visit> order_;  ///< Components, users first.
};

}  // namespace gramatrix::graphs
