#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graphs/matrix/rows.hpp"
#include "support/component_search.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::graphs {

using Node = std::uint32_t;

/// Rows that include each other, kept up to date as inclusions and columns are added.
///
/// A node whose operands are all final is computed once, and is then final itself, so whatever does
/// not depend on a cycle takes one pass. The rest is solved in waves. A wave visits only the nodes
/// downstream of a change, once each and in topological order, and merges cycles. Once
/// waves are heavy, the nodes at one depth are united by several threads.
///
/// Invariants: rows only grow. What a node lacks of the nodes and words that it includes is among
/// its inputs, or upstream of them. A final node takes nothing more. Merged nodes lie on one cycle
/// of inclusions, so they have one row, which the node that `find` gives holds for all.
class Network {
 public:
  Network(RowStore& store, const Context& context);

  /// A node takes links and words only while it is held. It starts out held once.
  Node add_node() { return nodes_.push_back({.parent = nodes_.size()}); }
  void hold(Node node) { ++nodes_[node].waits; }
  void release(Node node) {
    if (--nodes_[node].waits == 0) ready_.push_back(node);
  }

  /// From the next wave on, the row of `user` includes that of `used`.
  void link(Node user, Node used);
  void feed(Node node, Word word);

  /// Asks that `watcher` be reported whenever the row of `node` grows or becomes final.
  void watch(Node node, std::uint32_t watcher) {
    NodeState& state = nodes_[find(node)];
    state.watchers = links_.push_back({watcher, state.watchers});
  }

  Row* row(Node node) { return nodes_[find(node)].row; }
  bool is_final(Node node) const { return nodes_[node].waits == kFinal; }
  bool has_ready() const { return !ready_.empty(); }
  bool needs_wave() const { return !changed_.empty(); }

  /// Makes a node final that waits for nothing. Both append the watchers to report.
  void finalise_next(std::vector<std::uint32_t>& watchers);
  void run_wave(std::vector<std::uint32_t>& watchers);

 private:
  static constexpr std::uint32_t kFinal = kNone;
  static constexpr std::uint32_t kOnCycle = 1U << 31;  ///< More waits than ever end.

  struct NodeState {
    Row* row = nullptr;
    Node parent;                     ///< Itself, unless it was merged into another node.
    std::uint32_t users = kNone;     ///< A list in `links_`.
    std::uint32_t watchers = kNone;  ///< A list in `links_`.
    std::uint32_t inputs = kNone;    ///< A list in `inputs_`.
    std::uint32_t rank = 0;          ///< For `ComponentSearch`, then a level; 0 outside a wave.
    std::uint32_t waits = 1;         ///< Its holds, and its operands that are not final.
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
  struct Visit {
    Node node;
    bool ends_component;
  };

  /// `order_[first]` up to `order_[last]`.
  struct Component {
    std::uint32_t first;
    std::uint32_t last;
  };

  Node find(Node node) {
    while (nodes_[node].parent != node)
      node = nodes_[node].parent = nodes_[nodes_[node].parent].parent;
    return node;
  }

  void add_input(Node node, std::uint32_t source, std::uint64_t bits);
  /// Gives the node's row and inputs to `operands`: the store, or a thread's scratch. It only
  /// reads.
  template <typename Operands>
  void include_inputs(const NodeState& state, Operands& operands) const;
  void drop_inputs(NodeState& state);
  void report(const NodeState& state, std::vector<std::uint32_t>& watchers) const;
  void order_from(Node root);
  template <typename Visitor>
  void each_component(Visitor visit) const;
  std::span<const Visit> members(Component component) const {
    return {&order_[component.first], component.last - component.first};
  }
  bool leave_unchanged(Component component);
  void update(Component component, Row* united, std::vector<std::uint32_t>& watchers);
  std::uint32_t assign_level(Component component);
  void update_by_levels(std::vector<std::uint32_t>& watchers);
  void merge(Node node, Node into);
  void notify_users(Node node);

  RowStore& store_;
  const Context& context_;
  CountedVector<NodeState> nodes_;
  CountedVector<Link> links_;
  CountedVector<Input> inputs_;
  std::uint32_t spare_inputs_ = kNone;  ///< A list in `inputs_`, reused between waves.
  CountedVector<Node> ready_;           ///< The nodes that wait for nothing.
  CountedVector<Node> changed_;         ///< The nodes that have had inputs since the last wave.
  ComponentSearch components_;
  Reservation search_memory_;
  CountedVector<Visit> order_;  ///< Components, users first.
  bool has_heavy_waves_ = false;
};

}  // namespace gramatrix::graphs
